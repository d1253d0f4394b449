import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * An extrinsic's own call, or a call inside a wrapper such as a batch, a proxy or a multisig.
 */
@Entity_()
export class Call {
    constructor(props?: Partial<Call>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-INDEX-POSITION, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: false})
    extrinsic!: string

    /**
     * The extrinsic's place in the block.
     */
    @IntColumn_({nullable: false})
    extrinsicIndex!: number

    /**
     * The call's place in the extrinsic. Each wrapper comes before its calls.
     */
    @IntColumn_({nullable: false})
    position!: number

    /**
     * The `position` of the call that wraps this one.
     */
    @IntColumn_({nullable: true})
    parent!: number | undefined | null

    /**
     * How many wrappers are around the call.
     */
    @IntColumn_({nullable: false})
    depth!: number

    /**
     * The call, as `Pallet.call_name`.
     */
    @StringColumn_({nullable: false})
    name!: string

    /**
     * The decoded arguments.
     */
    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    /**
     * The account on whose behalf the call ran, or would have run.
     */
    @StringColumn_({nullable: true})
    origin!: string | undefined | null

    /**
     * Whether the call had the root origin, as under sudo.
     */
    @BooleanColumn_({nullable: false})
    root!: boolean

    /**
     * Whether the call ran and nothing undid it.
     */
    @BooleanColumn_({nullable: true})
    success!: boolean | undefined | null

    /**
     * The call's error, as `Pallet.Name`.
     */
    @StringColumn_({nullable: true})
    error!: string | undefined | null

    /**
     * Whether it may have run further calls whose outcomes the index cannot tell.
     */
    @BooleanColumn_({nullable: false})
    opaque!: boolean
}
