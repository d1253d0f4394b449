import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Motion} from "./motion.model"

/**
 * A member's vote on a motion.
 */
@Entity_()
export class MotionVote {
    constructor(props?: Partial<MotionVote>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Motion, {nullable: true})
    motion!: Motion

    @Index_()
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    voter!: string

    /**
     * True for a vote in favour.
     */
    @BooleanColumn_({nullable: false})
    aye!: boolean
}
