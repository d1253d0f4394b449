import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Referendum} from "./referendum.model"
import {VoteKind} from "./_voteKind"

/**
 * A vote as it was cast. Changing it makes another.
 */
@Entity_()
export class Vote {
    constructor(props?: Partial<Vote>) {
        Object.assign(this, props)
    }

    /**
     * Sorts in the chain's order.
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
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    voter!: string

    @Column_("varchar", {length: 7, nullable: false})
    kind!: VoteKind

    /**
     * The voter's own balance on each side, without conviction. Null where the runtime's votes name none.
     */
    @BigIntColumn_({nullable: true})
    aye!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    nay!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    abstain!: bigint | undefined | null

    /**
     * 0 (a tenth of the balance counts) to 6. Null for a split vote.
     */
    @IntColumn_({nullable: true})
    conviction!: number | undefined | null

    /**
     * It was neither changed nor removed while the referendum ran. False too where it left storage in a gap of the index.
     */
    @BooleanColumn_({nullable: false})
    standing!: boolean

    /**
     * Where it was changed or removed.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * True where another vote took its place, and false where it was removed. Null while it stands, or where that is not known.
     */
    @BooleanColumn_({nullable: true})
    changed!: boolean | undefined | null
}
