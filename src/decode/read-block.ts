import type { Runtime } from '@subsquid/substrate-runtime'
import type { RawBlock } from '../chain/chain'
import { messageOf } from '../errors'
import { blake2, bytesOf } from './blake2'
import type { Decoded, Event, Extrinsic, Unreadable } from './block'
import { CallTrees, type StoredCalls } from './call-tree'
import { describeError } from './dispatch-error'
import { feeEvent, feeFromBalances } from './fee'
import { perRuntime } from './per-runtime'
import { eventReaderOf } from './read-events'
import { extrinsicReaderOf, type Envelope } from './read-extrinsic'
import { ScaleInput } from './scale-input'

export interface Contents {
  time: number | null
  extrinsics: Extrinsic[]
  events: Event[]
  unreadable: Unreadable[]
}

const treesOf = perRuntime((runtime) => new CallTrees(runtime))

/** What a block's bytes mean under the runtime that executed it. It reads no storage and never throws. */
export function readBlock(runtime: Runtime, raw: RawBlock, stored?: StoredCalls): Contents {
  const { events, problem } = raw.events ? eventReaderOf(runtime)(raw.events) : { events: [], problem: null }
  const unreadable: Unreadable[] = []
  const eventsByExtrinsic = raw.extrinsics.map((): Event[] => [])
  // An index past the last extrinsic marks work done after them all, such as a step of a migration.
  for (const event of events) if (event.extrinsicIndex !== null) eventsByExtrinsic[event.extrinsicIndex]?.push(event)

  const readEnvelope = extrinsicReaderOf(runtime)
  const trees = treesOf(runtime)
  const hasFeeEvent = runtime.hasEvent('TransactionPayment.TransactionFeePaid')
  let time: number | null = null

  const extrinsics = raw.extrinsics.map((hex, index): Extrinsic => {
    const input = new ScaleInput(hex)
    const extrinsic = describeOutcome(runtime, index, blake2(input.bytes), eventsByExtrinsic[index])
    try {
      const envelope = readEnvelope(input)
      addPayment(extrinsic, envelope, hasFeeEvent)
      const { hasOutcome, success, error, events, signer } = extrinsic
      extrinsic.call = trees.build(
        envelope.call,
        signer,
        { success: hasOutcome ? success : null, error, events },
        stored,
      )
      if (envelope.isInferred) extrinsic.call.isOpaque = true
      if (envelope.call.name === 'Timestamp.set' && !envelope.isTransaction) time ??= Number(envelope.call.args.now)
    } catch (error) {
      addPayment(extrinsic, null, hasFeeEvent)
      unreadable.push({ kind: 'EXTRINSIC', index, reason: messageOf(error) })
    }
    return extrinsic
  })

  if (problem !== null || extrinsics.some((extrinsic) => !extrinsic.hasOutcome)) {
    const lack = raw.events ? 'they do not tell how each extrinsic went' : 'the node did not send them'
    unreadable.push({ kind: 'EVENTS', index: events.length, reason: problem ?? lack })
  }
  return { time, extrinsics, events, unreadable }
}

/** For a block whose runtime cannot be had. Another runtime might read its bytes too, and as something else. */
export function unreadBlock(raw: RawBlock): Contents {
  const reason = 'the node has pruned the runtime that executed the block'
  const unknown = { signer: null, call: null, hasOutcome: false, success: false, error: null, fee: null, weight: null }
  return {
    time: null,
    extrinsics: raw.extrinsics.map((hex, index) => ({ ...unknown, index, hash: blake2(bytesOf(hex)), events: [] })),
    events: [],
    unreadable: [
      ...raw.extrinsics.map((_, index): Unreadable => ({ kind: 'EXTRINSIC', index, reason })),
      { kind: 'EVENTS', index: 0, reason },
    ],
  }
}

function describeOutcome(runtime: Runtime, index: number, hash: string, events: Event[]): Extrinsic {
  const last = events.findLast(({ name }) => name === 'System.ExtrinsicSuccess' || name === 'System.ExtrinsicFailed')
  const success = last?.name === 'System.ExtrinsicSuccess'
  const args = last?.args
  const info: Decoded = args?.dispatchInfo ?? (Array.isArray(args) ? args[1] : args)
  const weight = info?.weight?.refTime ?? info?.weight
  return {
    index,
    hash,
    signer: null,
    call: null,
    hasOutcome: last !== undefined,
    success,
    error: last && !success ? describeError(runtime, args?.dispatchError ?? args?.[0] ?? args) : null,
    fee: null,
    weight: weight === undefined ? null : BigInt(weight),
    events,
  }
}

function addPayment(extrinsic: Extrinsic, envelope: Envelope | null, hasFeeEvent: boolean): void {
  if (envelope?.isTransaction === false) return
  const paid = feeEvent(extrinsic.events)?.args
  // The payer stands in for a signer given by its index, or by an extension that we do not know.
  extrinsic.signer = (envelope?.isInferred ? paid?.who : undefined) ?? envelope?.signer ?? paid?.who ?? null
  if (paid) extrinsic.fee = BigInt(paid.actualFee ?? paid[1])
  else if (envelope && !hasFeeEvent) extrinsic.fee = feeFromBalances(extrinsic.signer, extrinsic.events)
}
