import type { ForeseenFailure } from './foresight'
import type { ChainState } from './state'
import type { SendOptions, WriteResult } from './transaction'
import type { CheckedEntry, CheckedWrite, GivenWrite } from './write'

/** A decision to take on the chain's state. It may be taken several times, and the last is the one that counts. */
export interface Update {
  decide(state: ChainState): Promise<GivenWrite[]>
  /** Given where it reads and sets this one entry, and nothing else. */
  onlyEntry?: CheckedEntry
  options: SendOptions
}

/** An update from its call to its answer. */
export interface WaitingUpdate extends Update {
  /** Its place among the calls. */
  order: number
  /** The most updates that its transaction may hold. It shrinks while failures cannot be traced to one of them. */
  maxCompany: number
  /** Whether a transaction that it shared has failed. */
  hasFailed: boolean
  /** Set once it waits for the node, and not just for earlier calls. */
  deadline?: number
  isAnswered: boolean
  /** A run of `decide` that was not waited for. */
  lateRun?: Promise<unknown>
  resolve(result: WriteResult | null): void
  reject(error: unknown): void
}

/** A plain write that is not sent yet. */
export interface WaitingWrite {
  order: number
  given: GivenWrite[]
}

/** What one run of `decide` came to. */
export interface Decision {
  update: WaitingUpdate
  writes: CheckedWrite[]
  /** The size of their calls. */
  bytes: number
  failure: ForeseenFailure | null
  /** Set where it threw, or its writes were refused. */
  thrown?: { error: unknown }
  /** Whether it read what an earlier update of the same transaction wrote. */
  isDependent: boolean
}

/** Answers an update that has nothing to write. */
export function answerUnwritten({ update, thrown }: Decision): void {
  if (thrown) update.reject(thrown.error)
  else update.resolve(null)
}
