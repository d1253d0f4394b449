import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {VotingSystem} from "./_votingSystem"

@Entity_()
export class Delegation {
    constructor(props?: Partial<Delegation>) {
        Object.assign(this, props)
    }

    /**
     * Sorts in the chain's order.
     */
    @PrimaryColumn_("text")
    id!: string

    @Column_("varchar", {length: 9, nullable: false})
    system!: VotingSystem

    /**
     * OPENGOV only.
     */
    @IntColumn_({nullable: true})
    track!: number | undefined | null

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    delegator!: string

    @Index_()
    @StringColumn_({nullable: false})
    delegate!: string

    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    @IntColumn_({nullable: true})
    conviction!: number | undefined | null

    @BooleanColumn_({nullable: false})
    standing!: boolean

    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * As a referendum's `endPosition`.
     */
    @IntColumn_({nullable: true})
    endPosition!: number | undefined | null
}
