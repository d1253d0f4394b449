import type { BlockId } from '../chain/chain'
import { UserError } from '../errors'

const REMEDIES: Record<string, string> = {
  InvalidAuthority:
    'The signer is no authority of this game, or the account to add already is one, or the account to remove is none.',
  InvalidAccess: 'This needs InternalExternal access to the game.',
  AlreadyRegisteredGame: 'Another account holds this game id. Choose another.',
  NotFound: 'There is no such key. Set it first.',
  BadSize: 'The stored value is not an int32.',
}

/** The transaction is in a block and its call failed. `name` is the pallet's own error, such as `InvalidAuthority`. */
export class DispatchFailed extends UserError {
  constructor(
    readonly pallet: string | null,
    override readonly name: string,
    readonly block: BlockId,
    /** `HEIGHT-INDEX` */
    readonly extrinsic: string,
  ) {
    const error = pallet ? `${pallet}.${name}` : name
    super('DISPATCH_FAILED', `${error} in extrinsic ${extrinsic}. ${REMEDIES[name] ?? 'Nothing was written.'}`)
  }
}

/** An adjustment would take a value past one of its bounds. Nothing was written for it. */
export class OutOfRange extends UserError {
  constructor(
    readonly current: number,
    by: number,
    min: number,
    max: number,
  ) {
    const bound = current + by < min ? `below ${min}` : `above ${max}`
    super('OUT_OF_RANGE', `The value is ${current}, and a change of ${by} would take it ${bound}.`)
  }
}

export function hasCode(error: unknown, ...codes: string[]): error is UserError {
  return error instanceof UserError && codes.includes(error.code)
}

export function writerClosed(): UserError {
  return new UserError('WRITER_CLOSED', 'The writer is closed. A write that it had already sent may still land.')
}
