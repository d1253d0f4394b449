import {Entity as Entity_, Column as Column_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, ManyToOne as ManyToOne_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Referendum} from "./referendum.model"
import {Motion} from "./motion.model"

/**
 * The call of a referendum or a motion ran.
 */
@Index_(["height", "event"], {unique: false})
@Entity_()
export class Enactment {
    constructor(props?: Partial<Enactment>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The index of the event that reports it.
     */
    @IntColumn_({nullable: false})
    event!: number

    /**
     * The events from this one on are the call's, with those of the calls that it ran in turn.
     */
    @IntColumn_({nullable: false})
    firstEvent!: number

    @Index_()
    @ManyToOne_(() => Referendum, {nullable: true})
    referendum!: Referendum | undefined | null

    @Index_()
    @ManyToOne_(() => Motion, {nullable: true})
    motion!: Motion | undefined | null

    @BooleanColumn_({nullable: false})
    success!: boolean
}
