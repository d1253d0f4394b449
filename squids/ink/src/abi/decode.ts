import { isDeepStrictEqual } from 'node:util'
import { ContractFault } from '../model'
import type { Metadata, Signature } from './metadata'
import { isDecoded, type Addresses, type Hex, type Reading } from './reading'
import { Malformed, ValueReader } from './value-reader'

const SELECTOR_LENGTH = 4
const FIRST_VERSION_WITH_SIGNATURE_TOPICS = 5

export function decodeInput(
  metadata: Metadata,
  kind: 'constructors' | 'messages',
  data: Buffer,
  addresses: Addresses,
): Reading {
  if (data.length < SELECTOR_LENGTH) return { fault: ContractFault.MALFORMED, faultDetail: 'The data has no selector.' }
  const selector = `0x${data.toString('hex', 0, SELECTOR_LENGTH)}`
  const signature = metadata[kind].get(selector)
  if (!signature) return notInMetadata(`None of the ${kind} has the selector ${selector}.`)
  return decodeArgs(metadata, signature, data.subarray(SELECTOR_LENGTH), addresses)
}

export function decodeEvent(metadata: Metadata, data: Buffer, topics: Hex[], addresses: Addresses): Reading {
  const { version, events } = metadata
  if (version < FIRST_VERSION_WITH_SIGNATURE_TOPICS) {
    if (data.length === 0) return { fault: ContractFault.MALFORMED, faultDetail: 'The data is empty.' }
    const event = events[data[0]]
    if (!event) return notInMetadata(`No event has the index ${data[0]}.`)
    return decodeArgs(metadata, event, data.subarray(1), addresses)
  }

  const signed = events.filter(({ topic }) => topic === topics[0])
  const anonymous = events.filter(({ topic, indexedCount }) => topic === null && indexedCount === topics.length)
  const candidates = signed.length > 0 ? signed : anonymous
  if (candidates.length === 0) return notInMetadata('No event has these topics.')
  return soleReading(candidates.map((event) => decodeArgs(metadata, event, data, addresses)))
}

/** Of several ways to read the same bytes, the one that works. Where none does, the first fault. */
export function soleReading(readings: Reading[]): Reading {
  const decoded = readings.filter(isDecoded)
  if (decoded.every((reading) => isDeepStrictEqual(reading, decoded[0]))) return decoded[0] ?? readings[0]
  return { fault: ContractFault.AMBIGUOUS, faultDetail: `It fits ${decoded.map(({ name }) => name).join(' and ')}.` }
}

function decodeArgs({ types }: Metadata, { name, fields }: Signature, data: Buffer, addresses: Addresses): Reading {
  const reader = new ValueReader(types, data, addresses)
  try {
    const args = reader.named(fields)
    if (reader.remaining === 0) return { name, args }
    const faultDetail = `As ${name}, ${reader.remaining === 1 ? '1 byte is' : `${reader.remaining} bytes are`} left over.`
    return { fault: ContractFault.TRAILING_BYTES, faultDetail }
  } catch (error) {
    if (!(error instanceof Malformed)) throw error
    return { fault: ContractFault.MALFORMED, faultDetail: `As ${name}, ${error.message}.` }
  }
}

function notInMetadata(faultDetail: string): Reading {
  return { fault: ContractFault.NOT_IN_METADATA, faultDetail }
}
