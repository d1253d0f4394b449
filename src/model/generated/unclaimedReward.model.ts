import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * A page of a validator's payout that is due and has not been claimed.
 */
@Entity_()
export class UnclaimedReward {
    constructor(props?: Partial<UnclaimedReward>) {
        Object.assign(this, props)
    }

    /**
     * ERA-VALIDATOR-PAGE.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    era!: number

    @StringColumn_({nullable: false})
    validator!: string

    @IntColumn_({nullable: false})
    page!: number

    /**
     * The page's share of what the validator earned. The chain rounds each payment, so it pays slightly less.
     */
    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    /**
     * Whether it is too late to claim it.
     */
    @BooleanColumn_({nullable: false})
    expired!: boolean
}
