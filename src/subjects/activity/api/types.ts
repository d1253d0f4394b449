import { Field, Int, ObjectType } from 'type-graphql'
import type { BlockRef } from '../../../heads/blocks'
import type { Change } from '../../metasave/feed/change'
import { BlockRefType } from '../../../graphql/block-ref'
import { enumOf } from '../../../graphql/enums'
import { AddressScalar, BigIntScalar, CursorScalar, JSONScalar } from '../../../graphql/scalars'
import { ChangeType } from '../../metasave/api/types'
import type { Role } from '../tables'
import type { CallOutcome, InnerCall } from './inner-calls'

export const RoleEnum = enumOf<Role>('Role', 'The part that an account had in an item of `activity`.', {
  SIGNED: 'It signed the extrinsic.',
  ORIGIN: 'Another signer ran a call on its behalf, as through a proxy or a multisig.',
  SENT: 'It sent a transfer of the native token.',
  RECEIVED: 'It received a transfer, or a payment with no sender, such as a deposit from the treasury.',
  REWARDED: "It earned or was paid a staking reward or a pool's payout.",
  SLASHED: 'It lost stake or a deposit.',
})

@ObjectType('DispatchError', { simpleResolvers: true, description: 'Why an extrinsic failed.' })
export class DispatchErrorType {
  @Field(() => String, {
    nullable: true,
    description: 'The pallet that defines the error. Null for an error of no pallet, such as `BadOrigin`.',
  })
  pallet!: string | null
  @Field(() => String) name!: string
  @Field(() => String, { nullable: true, description: "The runtime's own explanation of the error." }) docs!:
    string | null
}

@ObjectType({ simpleResolvers: true, description: 'An event that an extrinsic emitted.' })
export class ReceiptEvent {
  @Field(() => String, { description: 'The event, as `Pallet.Name`.' }) name!: string
  @Field(() => JSONScalar, { nullable: true }) args!: unknown
}

const CallOutcomeEnum = enumOf<CallOutcome>('CallOutcome', 'What became of a call inside a wrapper.', {
  SUCCEEDED: 'It ran, and nothing undid it.',
  FAILED: 'It ran and returned an error.',
  ROLLED_BACK:
    'A wrapper around it failed as a whole, which undid all its calls. The chain does not record which of them had run.',
  NEVER_RUN: 'A batch stopped before it, it was a fallback that was not needed, or its wrapper was refused.',
  AWAITING_APPROVAL: 'Its multisig needs more approvals. A later extrinsic may run it.',
})

@ObjectType('InnerCall', {
  simpleResolvers: true,
  description: 'A call inside a wrapper, such as a batch, a proxy or a multisig.',
})
class InnerCallType {
  @Field(() => Int, { description: "The call's place in the extrinsic. Each wrapper comes before its calls." })
  position!: number
  @Field(() => Int, {
    description: "How many wrappers are around the call. It is 1 directly inside the extrinsic's own call.",
  })
  depth!: number
  @Field(() => String, { description: 'The call, as `Pallet.call_name`.' }) name!: string
  @Field(() => AddressScalar, {
    nullable: true,
    description: 'The account on whose behalf the call ran, or would have run.',
  })
  origin!: string | null
  @Field(() => Boolean, { description: 'Whether the call had the root origin, as under sudo.' }) root!: boolean
  @Field(() => CallOutcomeEnum) outcome!: CallOutcome
  @Field(() => String, { nullable: true, description: "The call's error, as `Pallet.Name`." }) error!: string | null
  @Field(() => Boolean, { description: 'It may have run calls whose outcomes cannot be told.' }) opaque!: boolean
}

/** The fields that are promises are getters, which read only when a query asks for them. */
@ObjectType({ simpleResolvers: true, description: 'What one extrinsic (a transaction in a block) did.' })
export class Receipt {
  @Field(() => String, { description: "The block's height and the extrinsic's index in it, such as `412-1`." })
  id!: string
  @Field(() => String) hash!: string
  @Field(() => String, {
    nullable: true,
    description:
      "The extrinsic's bytes. This is the only field that is read from the node, and is null if the node has dropped the block.",
  })
  hex!: Promise<string | null>
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => String, {
    description: 'The outermost call as `Pallet.call_name`, or `Unreadable` if it cannot be decoded.',
  })
  call!: string
  @Field(() => JSONScalar, { nullable: true }) args!: Promise<unknown>
  @Field(() => AddressScalar, { nullable: true, description: 'Null for an unsigned extrinsic.' }) signer!: string | null
  @Field(() => Boolean, {
    description:
      'Whether the outermost call succeeded. A batch or a proxy can succeed while a call inside it fails: see `calls`.',
  })
  success!: boolean
  @Field(() => DispatchErrorType, { nullable: true, description: 'Null if it succeeded.' })
  error!: DispatchErrorType | null
  @Field(() => BigIntScalar, {
    nullable: true,
    description:
      "The fee paid in the native token's smallest unit, tip included. Null if none was paid in that token, or the amount is unknown.",
  })
  fee!: string | null
  @Field(() => JSONScalar, {
    nullable: true,
    description: 'The id of the asset that paid the fee, if that was not the native token.',
  })
  feeAsset!: unknown
  @Field(() => BigIntScalar, { nullable: true, description: 'The fee paid in `feeAsset`.' }) assetFee!: string | null
  @Field(() => BigIntScalar, { nullable: true, description: 'The computation that it used (ref time).' }) weight!:
    string | null
  @Field(() => Boolean, { description: 'It, or a call inside it, may have run calls whose outcomes cannot be told.' })
  opaque!: Promise<boolean>
  @Field(() => [InnerCallType], {
    description: 'The calls inside the outermost one. Each wrapper comes before its calls.',
  })
  calls!: Promise<InnerCall[]>
  @Field(() => [CallOutcomeEnum], { description: 'The distinct outcomes among `calls`.' })
  callOutcomes!: Promise<CallOutcome[]>
  @Field(() => [ReceiptEvent]) events!: Promise<ReceiptEvent[]>
  @Field(() => [ChangeType], { description: 'The changes to Metasave entries that it made.' }) changes!: Promise<
    Change[]
  >
  /** The same, each with its `meaning`. */
  changesWithMeaning!: Promise<Change[]>
}

@ObjectType({ simpleResolvers: true, description: 'One thing that an account did, or that happened to it.' })
export class Activity {
  @Field(() => RoleEnum) role!: Role
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => Receipt, {
    nullable: true,
    description: 'The extrinsic that caused it. Null for what the runtime did outside any extrinsic.',
  })
  receipt!: Promise<Receipt | null> | null
  @Field(() => AddressScalar, {
    nullable: true,
    description:
      'The other account: the other side of a transfer, the signer for `ORIGIN`, or the validator or stash behind a reward.',
  })
  counterparty!: string | null
  @Field(() => BigIntScalar, {
    nullable: true,
    description: "The amount that moved, in the native token's smallest unit.",
  })
  amount!: string | null
  @Field(() => Boolean, {
    nullable: true,
    description:
      "Whether it succeeded. For `ORIGIN` this is about the calls made for the account, which can fail in an extrinsic that succeeds. Null if the block's events cannot be read.",
  })
  success!: boolean | null
  @Field(() => String, { nullable: true, description: 'The first error, as `Pallet.Name`.' }) error!: string | null
}

@ObjectType({ simpleResolvers: true, description: 'One page of `activity`.' })
export class ActivityPage {
  @Field(() => [Activity]) items!: Activity[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}
