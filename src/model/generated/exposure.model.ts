import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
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
}
