import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EventPhase} from "./_eventPhase"

/**
 * An event that the runtime emitted.
 */
@Entity_()
export class Event {
    constructor(props?: Partial<Event>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-INDEX, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * Its place among the block's events, from 0.
     */
    @IntColumn_({nullable: false})
    index!: number

    @Column_("varchar", {length: 14, nullable: false})
    phase!: EventPhase

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    /**
     * The extrinsic's place in the block. Null outside the `EXTRINSIC` phase.
     */
    @IntColumn_({nullable: true})
    extrinsicIndex!: number | undefined | null

    /**
     * The event, as `Pallet.Name`.
     */
    @StringColumn_({nullable: false})
    name!: string

    /**
     * The decoded arguments.
     */
    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null
}
