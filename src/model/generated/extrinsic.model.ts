import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BooleanColumn as BooleanColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * A transaction in a block, or an inherent that the block's author added. The `receipt` query also gives its events and changes.
 */
@Entity_()
export class Extrinsic {
    constructor(props?: Partial<Extrinsic>) {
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
     * Its place in the block, from 0.
     */
    @IntColumn_({nullable: false})
    index!: number

    @StringColumn_({nullable: false})
    hash!: string

    /**
     * The outermost call, as `Pallet.call_name`. Null if it cannot be decoded.
     */
    @StringColumn_({nullable: true})
    call!: string | undefined | null

    /**
     * The decoded arguments.
     */
    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    /**
     * Null for an unsigned extrinsic.
     */
    @StringColumn_({nullable: true})
    signer!: string | undefined | null

    /**
     * Whether the outermost call succeeded. Null if the block's events cannot be read.
     */
    @BooleanColumn_({nullable: true})
    success!: boolean | undefined | null

    /**
     * The error, as `Pallet.Name`.
     */
    @StringColumn_({nullable: true})
    error!: string | undefined | null

    /**
     * The fee paid in the native token, tip included.
     */
    @BigIntColumn_({nullable: true})
    fee!: bigint | undefined | null

    /**
     * The computation that it used (ref time).
     */
    @BigIntColumn_({nullable: true})
    weight!: bigint | undefined | null

    /**
     * The id of the asset that paid the fee, if that was not the native token.
     */
    @JSONColumn_({nullable: true})
    feeAsset!: unknown | undefined | null

    /**
     * The fee paid in `feeAsset`.
     */
    @BigIntColumn_({nullable: true})
    assetFee!: bigint | undefined | null
}
