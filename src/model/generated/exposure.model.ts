import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * The stake that one staker had behind one validator in one era. A validator's own stake has a row too.
 */
@Entity_()
export class Exposure {
    constructor(props?: Partial<Exposure>) {
        Object.assign(this, props)
    }

    /**
     * ERA-VALIDATOR-STAKER.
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
     * The page of the payout that rewards it. Null if the stake counted but was too small to be rewarded.
     */
    @IntColumn_({nullable: true})
    page!: number | undefined | null

    /**
     * The staker's share of what the validator earned, to within the chain's rounding. The validator's own share includes its commission. Null until the era ends.
     */
    @BigIntColumn_({nullable: true})
    earned!: bigint | undefined | null

    /**
     * The part of `earned` that has not been claimed.
     */
    @BigIntColumn_({nullable: true})
    unclaimed!: bigint | undefined | null

    /**
     * Whether it is too late to claim it.
     */
    @BooleanColumn_({nullable: true})
    expired!: boolean | undefined | null
}
