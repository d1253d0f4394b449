import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {SpendKind} from "./_spendKind"
import {SpendStatus} from "./_spendStatus"

/**
 * A payment from the treasury.
 */
@Entity_()
export class Spend {
    constructor(props?: Partial<Spend>) {
        Object.assign(this, props)
    }

    /**
     * KIND-INDEX, such as `PROPOSAL-4`.
     */
    @PrimaryColumn_("text")
    id!: string

    @Column_("varchar", {length: 8, nullable: false})
    kind!: SpendKind

    @IntColumn_({nullable: false})
    index!: number

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    /**
     * The account that is paid. Null if `location` names no account.
     */
    @Index_()
    @StringColumn_({nullable: true})
    beneficiary!: string | undefined | null

    /**
     * For an `ASSET` spend, the asset as the runtime names it.
     */
    @JSONColumn_({nullable: true})
    asset!: unknown | undefined | null

    /**
     * For an `ASSET` spend, the beneficiary as the runtime names it.
     */
    @JSONColumn_({nullable: true})
    location!: unknown | undefined | null

    /**
     * The amount, in the smallest unit of the asset that is paid.
     */
    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    @Column_("varchar", {length: 8, nullable: false})
    status!: SpendStatus

    /**
     * The block in which it ended.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null
}
