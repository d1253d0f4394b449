import {Entity as Entity_, Column as Column_, Index as Index_, ManyToOne as ManyToOne_, StringColumn as StringColumn_, IntColumn as IntColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Era} from "./era.model"

/**
 * A validator in one era for which it was elected.
 */
@Index_(["validator", "era"], {unique: false})
@Entity_()
export class ValidatorEra {
    constructor(props?: Partial<ValidatorEra>) {
        Object.assign(this, props)
    }

    /**
     * ERA-VALIDATOR.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Era, {nullable: true})
    era!: Era

    @StringColumn_({nullable: false})
    validator!: string

    /**
     * The validator's commission, in parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    /**
     * The reward points that it earned. Null until the era ends.
     */
    @IntColumn_({nullable: true})
    points!: number | undefined | null

    @BigIntColumn_({nullable: true})
    ownStake!: bigint | undefined | null

    /**
     * Its own stake and that of its nominators.
     */
    @BigIntColumn_({nullable: true})
    totalStake!: bigint | undefined | null

    @IntColumn_({nullable: true})
    nominatorCount!: number | undefined | null

    /**
     * Its share of the era's payout, for itself and its nominators, without any incentive.
     */
    @BigIntColumn_({nullable: true})
    earned!: bigint | undefined | null

    /**
     * How much of `earned` has been paid.
     */
    @BigIntColumn_({nullable: true})
    paid!: bigint | undefined | null

    /**
     * The stake behind each page of the payout. A page is a group of stakers who are paid together, and the first includes the validator.
     */
    @StringColumn_({array: true, nullable: true})
    pageStakes!: (string)[] | undefined | null

    /**
     * The pages whose payout has been made.
     */
    @IntColumn_({array: true, nullable: true})
    claimedPages!: (number)[] | undefined | null

    /**
     * The pages with a reward that has not been paid. Null until the era ends.
     */
    @IntColumn_({array: true, nullable: true})
    unclaimedPages!: (number)[] | undefined | null
}
