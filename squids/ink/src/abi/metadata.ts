import { Abi } from '@polkadot/api-contract/Abi'
import type { ContractEventSpecV3, ContractMessageParamSpecV2 } from '@polkadot/types/interfaces'
import { UserError } from 'metasave-indexer/squid'
import type { Hex } from './reading'
import { plainTypes, type Field, type Types } from './types'

/** A constructor, a message or an event. */
export interface Signature {
  name: string
  fields: Field[]
}

export interface EventSignature extends Signature {
  /** Null for an anonymous event, and before version 5. */
  topic: Hex | null
  indexedCount: number
}

/** A metadata file of any supported version, in one form. */
export interface Metadata {
  version: number
  name: string | null
  codeHash: Hex
  types: Types
  /** By selector. */
  constructors: Map<Hex, Signature>
  messages: Map<Hex, Signature>
  events: EventSignature[]
}

type Table = Record<string, unknown>

const NEWEST_VERSION = 5
const LISTS = ['constructors', 'messages', 'events']

/** Throws an error whose message names `file`. */
export function readMetadata(json: unknown, file: string): Metadata {
  const refusal = (reason: string) => new UserError('BAD_CONFIG', `${file} is not ink! metadata: ${reason}.`)
  if (!isTable(json)) throw refusal('expected the .json or .contract file that cargo-contract builds')

  // Versions 1 to 3 nest their contents under a key such as "V3".
  const nest = Object.keys(json).find((key) => /^V\d+$/.test(key))
  const written = nest?.slice(1) ?? json.version ?? (json.metadataVersion === undefined ? undefined : 0)
  const body = nest ? json[nest] : json
  if (written === undefined) throw refusal('it names no metadata version')
  if (!isTable(body) || !isTable(body.spec)) throw refusal('it has no "spec"')
  const version = /^\d+$/.test(String(written)) ? Number(written) : Infinity
  if (version > NEWEST_VERSION) {
    const pallet = version === 6 ? ', which is for pallet-revive' : ''
    throw new UserError(
      'BAD_CONFIG',
      `${file} has metadata version ${written}${pallet}. Versions 0 to ${NEWEST_VERSION} are supported.`,
    )
  }

  // The library takes what is missing for empty.
  const { spec, types } = body
  const missing = Array.isArray(types) ? LISTS.find((list) => !Array.isArray(spec[list])) : 'types'
  if (missing) throw refusal(`it has no list of ${missing}`)
  const codeHash = isTable(json.source) ? json.source.hash : undefined
  if (typeof codeHash !== 'string' || !/^0x[0-9a-f]{64}$/i.test(codeHash)) {
    throw refusal('it has no "source.hash", which tells the code that it describes')
  }

  try {
    const abi = new Abi(json)
    const name = abi.info.contract.name.toString() || null
    return { version, name, codeHash: codeHash.toLowerCase(), ...contentsOf(abi) }
  } catch (error) {
    throw refusal((error as Error).message.replace(/\s+/g, ' ').replace(/^(.{100}).{50,}(.{150})$/, '$1 … $2'))
  }
}

function contentsOf({ metadata: { spec, types } }: Abi) {
  const bySelector = (list: typeof spec.constructors | typeof spec.messages) => {
    const signatures = new Map<Hex, Signature>()
    for (const { selector, label, args } of list) {
      if (signatures.has(selector.toHex())) throw new Error(`the selector ${selector.toHex()} stands twice`)
      // Version 0 has a trait's message as a list of names, which the library joins with commas.
      signatures.set(selector.toHex(), { name: label.toString().replaceAll(',', '::'), fields: args.map(fieldOf) })
    }
    return signatures
  }
  const events = [...spec.events].map((event) => ({
    name: event.label.toString(),
    fields: event.args.map(fieldOf),
    topic: (event as Partial<ContractEventSpecV3>).signature_topic?.unwrapOr(null)?.toHex() ?? null,
    indexedCount: event.args.filter(({ indexed }) => indexed.isTrue).length,
  }))
  return {
    types: plainTypes(types),
    constructors: bySelector(spec.constructors),
    messages: bySelector(spec.messages),
    events,
  }
}

function fieldOf({ label, type }: ContractMessageParamSpecV2): Field {
  return { name: label.toString(), type: type.type.toNumber() }
}

function isTable(value: unknown): value is Table {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}
