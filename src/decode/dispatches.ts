import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import type { Block, CallData, Decoded, Dispatch, Event } from './block'
import { readCall } from './carried-calls'
import { lastFieldOf, locateFields } from './fields'
import { hasherOf } from './hasher'
import { KnownCalls } from './known-calls'
import { TypeKind } from './metadata-types'
import { readPreimage } from './preimages'
import { runnersOf, type RunnerKind } from './runners'
import { unlessUnreadable } from './state'
import { runsStoredCall } from './stored-calls'
import { XcmMessages } from './xcm-messages'

/** Reads what the runtime ran by itself in a block, in the order of the events that report it. */
export async function readDispatches(block: Block): Promise<Dispatch[]> {
  const kinds = runnersOf(block.runtime).events
  const reader = new DispatchReader(block)
  const dispatches: Dispatch[] = []
  // Last first: a call that carries another reports after it, and is where the other is to be found.
  for (const event of block.events.toReversed()) {
    const kind = kinds.get(event.name)
    if (kind) dispatches.unshift(...(await reader.read(kind, event)))
  }
  return dispatches
}

class DispatchReader {
  private readonly known: KnownCalls
  private readonly messages: XcmMessages
  private readonly agendas = new Map<string, Promise<Decoded>>()

  constructor(private readonly block: Block) {
    this.known = new KnownCalls(block.runtime, block.extrinsics, hasherOf(block.runtime))
    this.messages = new XcmMessages(block)
  }

  async read(kind: RunnerKind, event: Event): Promise<Dispatch[]> {
    if (kind === 'xcm' || kind === 'messages')
      return (this.messages.callsRunBy(kind, event) ?? [null]).map((call) => ({ event, call, id: null }))
    const subject = subjectOf(this.block.runtime, kind, event)
    if (subject === undefined) return [{ event, call: null, id: null }]
    const pallet = event.name.split('.')[0]
    const one = async (id: Hex | null, find: () => Promise<CallData | null>) => {
      const call = await unlessUnreadable(find)
      if (call) this.known.addCarriedBy(call)
      return [{ event, call: call && !runsStoredCall(this.block.runtime, call) ? call : null, id }]
    }
    switch (kind) {
      case 'scheduler':
        return one(subject.id ?? null, () => this.scheduled(pallet, subject.task, subject.id))
      case 'collective':
        return one(subject, () => this.proposed(pallet, subject))
      case 'whitelist':
        return one(subject, () => this.byHash(subject))
      case 'democracy':
        return one(null, () => this.enacted(pallet, subject))
    }
  }

  private async scheduled(pallet: string, [when, index]: Decoded[], id: Hex | undefined): Promise<CallData | null> {
    const key = `${pallet} ${when}`
    if (!this.agendas.has(key)) this.agendas.set(key, this.block.parentState.get(`${pallet}.Agenda`, when))
    const task = (await this.agendas.get(key))?.[index]
    if (!task || task.maybeId !== id) return null
    const { call } = task
    switch (call.__kind) {
      case 'Inline':
        return readCall(this.block.runtime, call.value)
      case 'Lookup':
      case 'Legacy':
        return this.byHash(call.hash, call.len)
      case 'Hash':
        return this.byHash(call.value)
      default:
        return this.block.parentState.runtime.toCallRecord(call.__kind === 'Value' ? call.value : call)
    }
  }

  private async proposed(pallet: string, hash: Hex): Promise<CallData | null> {
    const { parentState } = this.block
    const stored = await unlessUnreadable(() => parentState.get(`${pallet}.ProposalOf`, hash))
    return stored ? parentState.runtime.toCallRecord(stored) : this.known.get(hash)
  }

  /** Old Democracy has the scheduler run `enact_proposal`, which names the proposal. Before that it kept a queue. */
  private async enacted(pallet: string, referendum: number): Promise<CallData | null> {
    const { parentState, extrinsics, events, runtime } = this.block
    const calls = extrinsics.map(({ call }): CallData | null => call)
    for (const event of events) {
      if (runnersOf(runtime).events.get(event.name) !== 'scheduler') continue
      const subject = subjectOf(runtime, 'scheduler', event)
      if (subject) calls.push(await this.scheduled(event.name.split('.')[0], subject.task, subject.id))
    }
    const enactment = calls.find((call) => call?.name === `${pallet}.enact_proposal` && call.args.index === referendum)
    if (enactment) return this.byHash(enactment.args.proposalHash)
    const queue = parentState.has(`${pallet}.DispatchQueue`) ? await parentState.get(`${pallet}.DispatchQueue`) : []
    const queued = queue.find((entry: Decoded[]) => entry[2] === referendum)
    return queued ? this.byHash(queued[1]) : null
  }

  private async byHash(hash: Hex, length?: number): Promise<CallData | null> {
    const bytes = await unlessUnreadable(() => readPreimage(this.block.parentState, hash, length))
    return bytes ? readCall(this.block.runtime, bytes) : this.known.get(hash)
  }
}

/** What names the call that an event reports. Undefined where the event has no such field. */
function subjectOf(runtime: Runtime, kind: RunnerKind, { name, args }: Event): Decoded {
  const { fields } = runtime.events.get(name)
  if (kind === 'scheduler') {
    const task = lastFieldOf(runtime, fields, (type) => type.kind === TypeKind.Tuple)?.(args)
    return task && { task, id: lastFieldOf(runtime, fields, (type) => type.kind === TypeKind.Option)?.(args) }
  }
  if (kind === 'democracy')
    return locateFields(runtime, fields, { refIndex: { sorts: ['count'] } }).getters?.refIndex(args)
  return lastFieldOf(runtime, fields, ({ path }) => /^(H256|Hash)$/.test(path?.at(-1) ?? ''))?.(args)
}
