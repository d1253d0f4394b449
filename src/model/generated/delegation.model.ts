import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {VotingSystem} from "./_votingSystem"

/**
 * An account's delegation of its voting power to another account.
 */
@Entity_()
export class Delegation {
    constructor(props?: Partial<Delegation>) {
        Object.assign(this, props)
    }

    /**
     * Ids sort in the chain's order.
     */
    @PrimaryColumn_("text")
    id!: string

    @Column_("varchar", {length: 9, nullable: false})
    system!: VotingSystem

    /**
     * In OpenGov, the track that it applies to.
     */
    @IntColumn_({nullable: true})
    track!: number | undefined | null

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The account that lends its voting power.
     */
    @Index_()
    @StringColumn_({nullable: false})
    delegator!: string

    /**
     * The account that votes with it.
     */
    @Index_()
    @StringColumn_({nullable: false})
    delegate!: string

    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    /**
     * The multiplier of `amount`, up to 6. With 0, a tenth of the amount counts.
     */
    @IntColumn_({nullable: true})
    conviction!: number | undefined | null

    /**
     * Whether it is still in force.
     */
    @BooleanColumn_({nullable: false})
    standing!: boolean

    /**
     * The block in which it ended.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * The place of its end within that block, like a referendum's `endPosition`.
     */
    @IntColumn_({nullable: true})
    endPosition!: number | undefined | null
}
