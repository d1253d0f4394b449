import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {BountyStatus} from "./_bountyStatus"

/**
 * Treasury funds that are set aside for a task, and that a curator awards.
 */
@Entity_()
export class Bounty {
    constructor(props?: Partial<Bounty>) {
        Object.assign(this, props)
    }

    /**
     * INDEX, or PARENT-INDEX for a child bounty.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    index!: number

    /**
     * For a child bounty, the index of its parent.
     */
    @IntColumn_({nullable: true})
    parent!: number | undefined | null

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    @StringColumn_({nullable: true})
    description!: string | undefined | null

    @BigIntColumn_({nullable: true})
    value!: bigint | undefined | null

    /**
     * The curator's part of the value.
     */
    @BigIntColumn_({nullable: true})
    fee!: bigint | undefined | null

    /**
     * The account that decides who is awarded the bounty.
     */
    @Index_()
    @StringColumn_({nullable: true})
    curator!: string | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    beneficiary!: string | undefined | null

    /**
     * What the beneficiary got.
     */
    @BigIntColumn_({nullable: true})
    payout!: bigint | undefined | null

    @Column_("varchar", {length: 16, nullable: false})
    status!: BountyStatus

    /**
     * The block in which it ended.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null
}
