import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Referendum} from "./referendum.model"
import {VoteKind} from "./_voteKind"

/**
 * A vote on a referendum, as it was cast. Changing a vote adds another row.
 */
@Entity_()
export class Vote {
    constructor(props?: Partial<Vote>) {
        Object.assign(this, props)
    }

    /**
     * Ids sort in the chain's order.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Referendum, {nullable: true})
    referendum!: Referendum

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    voter!: string

    @Column_("varchar", {length: 7, nullable: false})
    kind!: VoteKind

    /**
     * The voter's own balance in favour, without conviction. Null on a runtime whose votes name no balance.
     */
    @BigIntColumn_({nullable: true})
    aye!: bigint | undefined | null

    /**
     * The voter's own balance against, without conviction.
     */
    @BigIntColumn_({nullable: true})
    nay!: bigint | undefined | null

    /**
     * The voter's own balance that abstains.
     */
    @BigIntColumn_({nullable: true})
    abstain!: bigint | undefined | null

    /**
     * The multiplier of the balance, up to 6. With 0, a tenth of the balance counts. Null for a split vote.
     */
    @IntColumn_({nullable: true})
    conviction!: number | undefined | null

    /**
     * True unless the vote was changed or removed while the referendum ran, or left storage during a gap in the index.
     */
    @BooleanColumn_({nullable: false})
    standing!: boolean

    /**
     * The block in which it was changed or removed.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * True if another vote replaced it, and false if it was removed. Null while it stands, or if that is unknown.
     */
    @BooleanColumn_({nullable: true})
    changed!: boolean | undefined | null
}
