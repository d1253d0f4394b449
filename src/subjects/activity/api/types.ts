import { Field, Int, ObjectType } from 'type-graphql'
import type { BlockRef } from '../../../heads/blocks'
import type { Change } from '../../metasave/feed/change'
import { BlockRefType } from '../../../graphql/block-ref'
import { enumOf } from '../../../graphql/enums'
import { AddressScalar, BigIntScalar, CursorScalar, JSONScalar } from '../../../graphql/scalars'
import { ChangeType } from '../../metasave/api/types'
import type { Role } from '../tables'
import type { CallOutcome, InnerCall } from './inner-calls'

export const RoleEnum = enumOf<Role>(
  'Role',
  { SIGNED: null, ORIGIN: null, SENT: null, RECEIVED: null, REWARDED: null, SLASHED: null },
  'SIGNED: it signed the extrinsic. ORIGIN: a call ran on its behalf. SENT, RECEIVED: a transfer, or a payment with no sender.',
)

@ObjectType('DispatchError', { simpleResolvers: true })
export class DispatchErrorType {
  @Field(() => String, { nullable: true }) pallet!: string | null
  @Field(() => String) name!: string
  @Field(() => String, { nullable: true }) docs!: string | null
}

@ObjectType({ simpleResolvers: true })
export class ReceiptEvent {
  @Field(() => String) name!: string
  @Field(() => JSONScalar, { nullable: true }) args!: unknown
}

const CallOutcomeEnum = enumOf<CallOutcome>('CallOutcome', {
  SUCCEEDED: null,
  FAILED: null,
  ROLLED_BACK: 'A wrapper around it failed as a whole, which undid all that it ran. No event tells how far it had got.',
  NEVER_RUN: 'A batch stopped before it, it was a fallback that was not needed, or its wrapper was refused.',
  AWAITING_APPROVAL: 'This extrinsic left its multisig short of approvals. A later one may run it.',
})

@ObjectType('InnerCall', { simpleResolvers: true })
class InnerCallType {
  @Field(() => Int, { description: 'As in `Call`.' }) position!: number
  @Field(() => Int, { description: "1 directly inside the extrinsic's own call." }) depth!: number
  @Field(() => String) name!: string
  @Field(() => AddressScalar, { nullable: true }) origin!: string | null
  @Field(() => Boolean) root!: boolean
  @Field(() => CallOutcomeEnum) outcome!: CallOutcome
  @Field(() => String, { nullable: true, description: 'Pallet.Name' }) error!: string | null
  @Field(() => Boolean, { description: 'It may have run calls whose outcomes cannot be told.' }) opaque!: boolean
}

/** The fields that are promises are getters, which read only when a query asks for them. */
@ObjectType({ simpleResolvers: true })
export class Receipt {
  @Field(() => String, { description: 'HEIGHT-INDEX' }) id!: string
  @Field(() => String) hash!: string
  @Field(() => String, { nullable: true, description: "The extrinsic's own bytes, read from the node." })
  hex!: Promise<string | null>
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => String, { description: 'Pallet.call_name, or Unreadable.' }) call!: string
  @Field(() => JSONScalar, { nullable: true }) args!: Promise<unknown>
  @Field(() => AddressScalar, { nullable: true }) signer!: string | null
  @Field(() => Boolean) success!: boolean
  @Field(() => DispatchErrorType, { nullable: true }) error!: DispatchErrorType | null
  @Field(() => BigIntScalar, { nullable: true, description: 'What was paid in the native token, tip included.' }) fee!:
    string | null
  @Field(() => JSONScalar, { nullable: true, description: 'The id of the other asset that paid the fee.' })
  feeAsset!: unknown
  @Field(() => BigIntScalar, { nullable: true, description: 'What was paid in that asset.' }) assetFee!: string | null
  @Field(() => BigIntScalar, { nullable: true }) weight!: string | null
  @Field(() => Boolean, { description: 'It, or a call inside it, may have run calls whose outcomes cannot be told.' })
  opaque!: Promise<boolean>
  @Field(() => [InnerCallType], { description: 'The calls inside it, each wrapper before its own.' })
  calls!: Promise<InnerCall[]>
  @Field(() => [CallOutcomeEnum], { description: 'The outcomes among `calls`, each once.' })
  callOutcomes!: Promise<CallOutcome[]>
  @Field(() => [ReceiptEvent]) events!: Promise<ReceiptEvent[]>
  @Field(() => [ChangeType]) changes!: Promise<Change[]>
  /** The same, each with its `meaning`. */
  changesWithMeaning!: Promise<Change[]>
}

@ObjectType({ simpleResolvers: true })
export class Activity {
  @Field(() => RoleEnum) role!: Role
  @Field(() => BlockRefType) block!: BlockRef
  @Field(() => Receipt, { nullable: true }) receipt!: Promise<Receipt | null> | null
  @Field(() => AddressScalar, { nullable: true }) counterparty!: string | null
  @Field(() => BigIntScalar, { nullable: true }) amount!: string | null
  @Field(() => Boolean, {
    nullable: true,
    description:
      "For ORIGIN, of the calls made for this account, which can fail in an extrinsic that succeeds. Null where the block's events cannot be read.",
  })
  success!: boolean | null
  @Field(() => String, { nullable: true, description: 'Pallet.Name of the first error.' }) error!: string | null
}

@ObjectType({ simpleResolvers: true })
export class ActivityPage {
  @Field(() => [Activity]) items!: Activity[]
  @Field(() => CursorScalar, { nullable: true }) cursor!: string | null
  @Field(() => Boolean) hasMore!: boolean
}
