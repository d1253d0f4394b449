import { UserError } from '../errors'
import type { DataRequest } from './subsquid-internals'

const EVENT_RELATIONS = ['extrinsic', 'call', 'stack']
const CALL_RELATIONS = ['extrinsic', 'stack', 'events']

const OPTIONS: Record<string, string[] | undefined> = {
  events: ['name', ...EVENT_RELATIONS],
  evmLogs: ['address', 'topic0', 'topic1', 'topic2', 'topic3', ...EVENT_RELATIONS],
  contractsEvents: ['contractAddress', ...EVENT_RELATIONS],
  gearMessagesQueued: ['programId', ...EVENT_RELATIONS],
  gearUserMessagesSent: ['programId', ...EVENT_RELATIONS],
  calls: ['name', ...CALL_RELATIONS],
  ethereumTransactions: ['to', 'sighash', ...CALL_RELATIONS],
}

const FIELDS: Record<string, string[] | undefined> = {
  block: ['digest', 'extrinsicsRoot', 'stateRoot', 'timestamp', 'validator'],
  extrinsic: ['error', 'fee', 'hash', 'signature', 'success', 'tip', 'version'],
  call: ['args', 'error', 'name', 'origin', 'success'],
  event: ['args', 'name', 'phase', 'topics'],
}

/** Another version of the processor may ask for more than ours knows, and its handler would get less without a word. */
export function refuseUnserved({ fields = {}, includeAllBlocks: _, ...lists }: DataRequest): void {
  for (const [item, selected] of Object.entries(fields))
    for (const field of keysSetIn(selected))
      if (!FIELDS[item]?.includes(field)) refuse(`the field ${item}.${field}`, 'Take it out of setFields.')
  for (const [kind, list] of Object.entries(lists)) {
    if (!list) continue
    const known = OPTIONS[kind] ?? refuse(`requests for ${kind}`, 'Ask for them by name, with addEvent or addCall.')
    for (const option of list.flatMap(keysSetIn))
      if (!known.includes(option))
        refuse(`the option ${option} of a request for ${kind}`, `The options are ${known.join(', ')} and range.`)
  }
}

function keysSetIn(options: object | undefined): string[] {
  return Object.entries(options ?? {}).flatMap(([key, value]) => (value ? [key] : []))
}

function refuse(what: string, remedy: string): never {
  throw new UserError('BAD_SQUID', `The indexer cannot serve ${what}. ${remedy}`)
}
