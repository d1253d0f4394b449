import {sts, Result, Option, Bytes, BitSequence} from './support'

export interface Bounty {
    proposer: AccountId32
    value: bigint
    fee: bigint
    curatorDeposit: bigint
    bond: bigint
    status: BountyStatus
}

export type BountyStatus = BountyStatus_Active | BountyStatus_Approved | BountyStatus_ApprovedWithCurator | BountyStatus_CuratorProposed | BountyStatus_Funded | BountyStatus_PendingPayout | BountyStatus_Proposed

export interface BountyStatus_Active {
    __kind: 'Active'
    curator: AccountId32
    updateDue: number
}

export interface BountyStatus_Approved {
    __kind: 'Approved'
}

export interface BountyStatus_ApprovedWithCurator {
    __kind: 'ApprovedWithCurator'
    curator: AccountId32
}

export interface BountyStatus_CuratorProposed {
    __kind: 'CuratorProposed'
    curator: AccountId32
}

export interface BountyStatus_Funded {
    __kind: 'Funded'
}

export interface BountyStatus_PendingPayout {
    __kind: 'PendingPayout'
    curator: AccountId32
    beneficiary: AccountId32
    unlockAt: number
}

export interface BountyStatus_Proposed {
    __kind: 'Proposed'
}

export const Bounty: sts.Type<Bounty> = sts.struct(() => {
    return  {
        proposer: AccountId32,
        value: sts.bigint(),
        fee: sts.bigint(),
        curatorDeposit: sts.bigint(),
        bond: sts.bigint(),
        status: BountyStatus,
    }
})

export const BountyStatus: sts.Type<BountyStatus> = sts.closedEnum(() => {
    return  {
        Active: sts.enumStruct({
            curator: AccountId32,
            updateDue: sts.number(),
        }),
        Approved: sts.unit(),
        ApprovedWithCurator: sts.enumStruct({
            curator: AccountId32,
        }),
        CuratorProposed: sts.enumStruct({
            curator: AccountId32,
        }),
        Funded: sts.unit(),
        PendingPayout: sts.enumStruct({
            curator: AccountId32,
            beneficiary: AccountId32,
            unlockAt: sts.number(),
        }),
        Proposed: sts.unit(),
    }
})

export interface Proposal {
    proposer: AccountId32
    value: bigint
    beneficiary: AccountId32
    bond: bigint
}

export const Proposal: sts.Type<Proposal> = sts.struct(() => {
    return  {
        proposer: AccountId32,
        value: sts.bigint(),
        beneficiary: AccountId32,
        bond: sts.bigint(),
    }
})

export interface BondedPoolInner {
    commission: Commission
    memberCounter: number
    points: bigint
    roles: PoolRoles
    state: PoolState
}

export type PoolState = PoolState_Blocked | PoolState_Destroying | PoolState_Open

export interface PoolState_Blocked {
    __kind: 'Blocked'
}

export interface PoolState_Destroying {
    __kind: 'Destroying'
}

export interface PoolState_Open {
    __kind: 'Open'
}

export interface PoolRoles {
    depositor: AccountId32
    root?: (AccountId32 | undefined)
    nominator?: (AccountId32 | undefined)
    bouncer?: (AccountId32 | undefined)
}

export interface Commission {
    current?: ([Perbill, AccountId32] | undefined)
    max?: (Perbill | undefined)
    changeRate?: (CommissionChangeRate | undefined)
    throttleFrom?: (number | undefined)
    claimPermission?: (CommissionClaimPermission | undefined)
}

export type CommissionClaimPermission = CommissionClaimPermission_Account | CommissionClaimPermission_Permissionless

export interface CommissionClaimPermission_Account {
    __kind: 'Account'
    value: AccountId32
}

export interface CommissionClaimPermission_Permissionless {
    __kind: 'Permissionless'
}

export interface CommissionChangeRate {
    maxIncrease: Perbill
    minDelay: number
}

export type Perbill = number

export const BondedPoolInner: sts.Type<BondedPoolInner> = sts.struct(() => {
    return  {
        commission: Commission,
        memberCounter: sts.number(),
        points: sts.bigint(),
        roles: PoolRoles,
        state: PoolState,
    }
})

export const PoolState: sts.Type<PoolState> = sts.closedEnum(() => {
    return  {
        Blocked: sts.unit(),
        Destroying: sts.unit(),
        Open: sts.unit(),
    }
})

export const PoolRoles: sts.Type<PoolRoles> = sts.struct(() => {
    return  {
        depositor: AccountId32,
        root: sts.option(() => AccountId32),
        nominator: sts.option(() => AccountId32),
        bouncer: sts.option(() => AccountId32),
    }
})

export const Commission: sts.Type<Commission> = sts.struct(() => {
    return  {
        current: sts.option(() => sts.tuple(() => [Perbill, AccountId32])),
        max: sts.option(() => Perbill),
        changeRate: sts.option(() => CommissionChangeRate),
        throttleFrom: sts.option(() => sts.number()),
        claimPermission: sts.option(() => CommissionClaimPermission),
    }
})

export const CommissionClaimPermission: sts.Type<CommissionClaimPermission> = sts.closedEnum(() => {
    return  {
        Account: AccountId32,
        Permissionless: sts.unit(),
    }
})

export const CommissionChangeRate: sts.Type<CommissionChangeRate> = sts.struct(() => {
    return  {
        maxIncrease: Perbill,
        minDelay: sts.number(),
    }
})

export const Perbill = sts.number()

export interface PoolMember {
    poolId: number
    points: bigint
    lastRecordedRewardCounter: FixedU128
    unbondingEras: [number, bigint][]
}

export type FixedU128 = bigint

export const PoolMember: sts.Type<PoolMember> = sts.struct(() => {
    return  {
        poolId: sts.number(),
        points: sts.bigint(),
        lastRecordedRewardCounter: FixedU128,
        unbondingEras: sts.array(() => sts.tuple(() => [sts.number(), sts.bigint()])),
    }
})

export const FixedU128 = sts.bigint()

export interface UnappliedSlash {
    validator: AccountId32
    own: bigint
    others: [AccountId32, bigint][]
    reporters: AccountId32[]
    payout: bigint
}

export const UnappliedSlash: sts.Type<UnappliedSlash> = sts.struct(() => {
    return  {
        validator: AccountId32,
        own: sts.bigint(),
        others: sts.array(() => sts.tuple(() => [AccountId32, sts.bigint()])),
        reporters: sts.array(() => AccountId32),
        payout: sts.bigint(),
    }
})

export interface EraRewardPoints {
    total: number
    individual: [AccountId32, number][]
}

export const EraRewardPoints: sts.Type<EraRewardPoints> = sts.struct(() => {
    return  {
        total: sts.number(),
        individual: sts.array(() => sts.tuple(() => [AccountId32, sts.number()])),
    }
})

export interface ExposurePage {
    pageTotal: bigint
    others: IndividualExposure[]
}

export interface IndividualExposure {
    who: AccountId32
    value: bigint
}

export const ExposurePage: sts.Type<ExposurePage> = sts.struct(() => {
    return  {
        pageTotal: sts.bigint(),
        others: sts.array(() => IndividualExposure),
    }
})

export const IndividualExposure: sts.Type<IndividualExposure> = sts.struct(() => {
    return  {
        who: AccountId32,
        value: sts.bigint(),
    }
})

export interface PagedExposureMetadata {
    total: bigint
    own: bigint
    nominatorCount: number
    pageCount: number
}

export const PagedExposureMetadata: sts.Type<PagedExposureMetadata> = sts.struct(() => {
    return  {
        total: sts.bigint(),
        own: sts.bigint(),
        nominatorCount: sts.number(),
        pageCount: sts.number(),
    }
})

export interface Nominations {
    targets: AccountId32[]
    submittedIn: number
    suppressed: boolean
}

export const Nominations: sts.Type<Nominations> = sts.struct(() => {
    return  {
        targets: sts.array(() => AccountId32),
        submittedIn: sts.number(),
        suppressed: sts.boolean(),
    }
})

export type AccountId32 = Bytes

export interface StakingLedger {
    stash: AccountId32
    total: bigint
    active: bigint
    unlocking: UnlockChunk[]
    legacyClaimedRewards: number[]
}

export interface UnlockChunk {
    value: bigint
    era: number
}

export const StakingLedger: sts.Type<StakingLedger> = sts.struct(() => {
    return  {
        stash: AccountId32,
        total: sts.bigint(),
        active: sts.bigint(),
        unlocking: sts.array(() => UnlockChunk),
        legacyClaimedRewards: sts.array(() => sts.number()),
    }
})

export const UnlockChunk: sts.Type<UnlockChunk> = sts.struct(() => {
    return  {
        value: sts.bigint(),
        era: sts.number(),
    }
})

export const AccountId32 = sts.bytes()
