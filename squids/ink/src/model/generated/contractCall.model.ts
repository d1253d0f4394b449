import {Entity as Entity_, Column as Column_, PrimaryColumn as PrimaryColumn_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BooleanColumn as BooleanColumn_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, BytesColumn as BytesColumn_} from "@subsquid/typeorm-store"
import {Contract} from "./contract.model"
import {ContractFault} from "./_contractFault"

@Entity_()
export class ContractCall {
    constructor(props?: Partial<ContractCall>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-PLACE, padded, in the chain's order.
     */
    @PrimaryColumn_()
    id!: string

    @Index_()
    @ManyToOne_(() => Contract, {nullable: true})
    contract!: Contract

    @Index_()
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    /**
     * On whose behalf it ran. Null for root, and where that cannot be known.
     */
    @Index_()
    @StringColumn_({nullable: true})
    caller!: string | undefined | null

    /**
     * It ran, and nothing undid it. Null where the block's events cannot be read.
     */
    @BooleanColumn_({nullable: true})
    success!: boolean | undefined | null

    /**
     * Pallet.Name
     */
    @StringColumn_({nullable: true})
    error!: string | undefined | null

    /**
     * An extrinsic holds it. Otherwise only an event tells of it, and the fields below are null.
     */
    @BooleanColumn_({nullable: false})
    direct!: boolean

    @BigIntColumn_({nullable: true})
    value!: bigint | undefined | null

    /**
     * The message's.
     */
    @Index_()
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    /**
     * The selector and arguments, as sent.
     */
    @BytesColumn_({nullable: true})
    data!: Uint8Array | undefined | null

    @Index_()
    @Column_("varchar", {length: 15, nullable: true})
    fault!: ContractFault | undefined | null

    @StringColumn_({nullable: true})
    faultDetail!: string | undefined | null
}
