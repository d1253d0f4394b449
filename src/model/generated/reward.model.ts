import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {RewardDestination} from "./_rewardDestination"

/**
 * One payment of a staking reward.
 */
@Entity_()
export class Reward {
    constructor(props?: Partial<Reward>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    /**
     * The era in which it was earned.
     */
    @IntColumn_({nullable: true})
    era!: number | undefined | null

    @StringColumn_({nullable: true})
    validator!: string | undefined | null

    /**
     * The page of the validator's payout that paid it.
     */
    @IntColumn_({nullable: true})
    page!: number | undefined | null

    /**
     * The staker that earned it.
     */
    @StringColumn_({nullable: false})
    stash!: string

    /**
     * Where the staker's rewards went at the moment of the payment.
     */
    @Column_("varchar", {length: 10, nullable: true})
    destination!: RewardDestination | undefined | null

    /**
     * The account that was paid.
     */
    @StringColumn_({nullable: true})
    payee!: string | undefined | null

    @BigIntColumn_({nullable: false})
    amount!: bigint

    /**
     * Whether it is a validator's bonus for its own stake. A bonus is not part of `earned` or `paid`, and is never added to the stake.
     */
    @BooleanColumn_({nullable: false})
    incentive!: boolean
}
