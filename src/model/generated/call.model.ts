import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * An extrinsic's call, or one inside a wrapper.
 */
@Entity_()
export class Call {
    constructor(props?: Partial<Call>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: false})
    extrinsic!: string

    @IntColumn_({nullable: false})
    extrinsicIndex!: number

    /**
     * Its place in the extrinsic, each wrapper before its calls.
     */
    @IntColumn_({nullable: false})
    position!: number

    /**
     * The position of the call that wraps it.
     */
    @IntColumn_({nullable: true})
    parent!: number | undefined | null

    @IntColumn_({nullable: false})
    depth!: number

    @StringColumn_({nullable: false})
    name!: string

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    /**
     * The account on whose behalf it ran, or would have.
     */
    @StringColumn_({nullable: true})
    origin!: string | undefined | null

    @BooleanColumn_({nullable: false})
    root!: boolean

    /**
     * It ran, and nothing undid it.
     */
    @BooleanColumn_({nullable: true})
    success!: boolean | undefined | null

    @StringColumn_({nullable: true})
    error!: string | undefined | null

    /**
     * It may have run calls whose outcomes cannot be told.
     */
    @BooleanColumn_({nullable: false})
    opaque!: boolean
}
