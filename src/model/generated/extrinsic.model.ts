import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BooleanColumn as BooleanColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * An index finds them by id, height, hash or signer. `receipt` also gives the events and changes of one.
 */
@Entity_()
export class Extrinsic {
    constructor(props?: Partial<Extrinsic>) {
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

    @StringColumn_({nullable: false})
    hash!: string

    /**
     * Pallet.call_name. Null where it cannot be read.
     */
    @StringColumn_({nullable: true})
    call!: string | undefined | null

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    @StringColumn_({nullable: true})
    signer!: string | undefined | null

    /**
     * Null where the block's events cannot be read.
     */
    @BooleanColumn_({nullable: true})
    success!: boolean | undefined | null

    /**
     * Pallet.Name
     */
    @StringColumn_({nullable: true})
    error!: string | undefined | null

    /**
     * As paid in the native token, tip included.
     */
    @BigIntColumn_({nullable: true})
    fee!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    weight!: bigint | undefined | null

    /**
     * The id of the other asset that paid the fee.
     */
    @JSONColumn_({nullable: true})
    feeAsset!: unknown | undefined | null

    /**
     * As paid in that asset.
     */
    @BigIntColumn_({nullable: true})
    assetFee!: bigint | undefined | null
}
