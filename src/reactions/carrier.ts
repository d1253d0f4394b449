import type { Outbox, Parcel } from './outbox'

export type Outcome =
  | { kind: 'delivered'; extrinsic?: string }
  | { kind: 'superseded' }
  /** Another attempt may do better. `mayLand`: the parcel's transaction is not ruled out, so it stays stored. */
  | { kind: 'failed'; reason: string; retryAfterMs?: number; mayLand?: boolean }
  | { kind: 'hopeless'; reason: string; mayLand?: boolean }

/** One way to deliver. */
export interface Carrier {
  /** How many deliveries may be under way at once. Their attempts start in order. */
  readonly window: number
  /** How many lanes may be emptied side by side. With one, all deliveries are in it. */
  readonly lanes: number
  attempt(parcel: Parcel, outbox: Outbox): Promise<Outcome>
  /** Cuts attempts short. */
  close(): void
}
