import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * A run of blocks with a fixed set of validators. An era has several sessions.
 */
@Entity_()
export class Session {
    constructor(props?: Partial<Session>) {
        Object.assign(this, props)
    }

    /**
     * `index` as text.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: false})
    index!: number

    /**
     * The index of its era.
     */
    @IntColumn_({nullable: true})
    era!: number | undefined | null

    @Index_()
    @IntColumn_({nullable: true})
    startHeight!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    startTime!: Date | undefined | null

    @StringColumn_({array: true, nullable: true})
    validators!: (string)[] | undefined | null
}
