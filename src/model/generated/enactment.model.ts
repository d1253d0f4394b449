import {Entity as Entity_, Column as Column_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, ManyToOne as ManyToOne_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Referendum} from "./referendum.model"
import {Motion} from "./motion.model"

/**
 * One run of the call of a referendum or a motion.
 */
@Index_(["height", "event"], {unique: false})
@Entity_()
export class Enactment {
    constructor(props?: Partial<Enactment>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded with zeros.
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
     * The index of the call's first event. The events from this one up to `event` belong to the call, or to calls that it ran.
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
