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
     * ERA-VALIDATOR
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Era, {nullable: true})
    era!: Era

    @StringColumn_({nullable: false})
    validator!: string

    /**
     * In parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    /**
     * Null until the era ends.
     */
    @IntColumn_({nullable: true})
    points!: number | undefined | null

    @BigIntColumn_({nullable: true})
    ownStake!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    totalStake!: bigint | undefined | null

    @IntColumn_({nullable: true})
    nominatorCount!: number | undefined | null

    /**
     * The share of the era's payout that its points won, for itself and its nominators. It has no incentive in it.
     */
    @BigIntColumn_({nullable: true})
    earned!: bigint | undefined | null

    /**
     * What has been paid of that.
     */
    @BigIntColumn_({nullable: true})
    paid!: bigint | undefined | null

    /**
     * What stands behind each page of the payout, the validator's own stake in the first.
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
