import {Entity as Entity_, Column as Column_, StringColumn as StringColumn_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, ManyToOne as ManyToOne_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Preimage} from "./preimage.model"
import {MotionStatus} from "./_motionStatus"
import {MotionVote} from "./motionVote.model"

/**
 * A proposal that the members of a collective, such as the council, vote on.
 */
@Entity_()
export class Motion {
    constructor(props?: Partial<Motion>) {
        Object.assign(this, props)
    }

    /**
     * COLLECTIVE-INDEX, such as `Council-3`, or COLLECTIVE-HEIGHT-EVENT for a motion that needed no vote.
     */
    @PrimaryColumn_("text")
    id!: string

    /**
     * The pallet: Council, TechnicalCommittee or another.
     */
    @StringColumn_({nullable: false})
    collective!: string

    /**
     * Null for a motion that needed no vote.
     */
    @IntColumn_({nullable: true})
    index!: number | undefined | null

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    /**
     * How many ayes it needs.
     */
    @IntColumn_({nullable: true})
    threshold!: number | undefined | null

    /**
     * The call that it proposes.
     */
    @Index_()
    @ManyToOne_(() => Preimage, {nullable: true})
    preimage!: Preimage | undefined | null

    @Column_("varchar", {length: 11, nullable: false})
    status!: MotionStatus

    /**
     * The members who voted for it.
     */
    @StringColumn_({array: true, nullable: true})
    ayes!: (string)[] | undefined | null

    /**
     * The members who voted against it.
     */
    @StringColumn_({array: true, nullable: true})
    nays!: (string)[] | undefined | null

    /**
     * The block in which it ended.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * Whether the call succeeded. Null until it has run.
     */
    @BooleanColumn_({nullable: true})
    enacted!: boolean | undefined | null

    @OneToMany_(() => MotionVote, e => e.motion)
    votes!: MotionVote[]
}
