import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * What one staker had behind one validator in one era. A validator's own stake is one too.
 */
@Entity_()
export class Exposure {
    constructor(props?: Partial<Exposure>) {
        Object.assign(this, props)
    }

    /**
     * ERA-VALIDATOR-STAKER
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    era!: number

    @StringColumn_({nullable: false})
    validator!: string

    @StringColumn_({nullable: false})
    staker!: string

    @BigIntColumn_({nullable: false})
    amount!: bigint

    /**
     * The page of the payout that rewards it. Null where it was clipped: at stake, but not rewarded.
     */
    @IntColumn_({nullable: true})
    page!: number | undefined | null

    /**
     * Its share of what the validator earned, to within the chain's rounding. The validator's own has the commission in it. Null until the era ends.
     */
    @BigIntColumn_({nullable: true})
    earned!: bigint | undefined | null

    /**
     * The part of that whose page has not been claimed.
     */
    @BigIntColumn_({nullable: true})
    unclaimed!: bigint | undefined | null

    /**
     * It can no longer be claimed.
     */
    @BooleanColumn_({nullable: true})
    expired!: boolean | undefined | null
}
