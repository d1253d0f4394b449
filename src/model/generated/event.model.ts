import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EventPhase} from "./_eventPhase"

@Entity_()
export class Event {
    constructor(props?: Partial<Event>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-INDEX, padded.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @IntColumn_({nullable: false})
    index!: number

    @Column_("varchar", {length: 14, nullable: false})
    phase!: EventPhase

    /**
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @IntColumn_({nullable: true})
    extrinsicIndex!: number | undefined | null

    /**
     * Pallet.Name
     */
    @StringColumn_({nullable: false})
    name!: string

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null
}
