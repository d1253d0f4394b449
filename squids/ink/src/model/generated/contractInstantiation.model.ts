import {Entity as Entity_, Column as Column_, PrimaryColumn as PrimaryColumn_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, BytesColumn as BytesColumn_} from "@subsquid/typeorm-store"
import {Contract} from "./contract.model"
import {ContractFault} from "./_contractFault"

@Entity_()
export class ContractInstantiation {
    constructor(props?: Partial<ContractInstantiation>) {
        Object.assign(this, props)
    }

    /**
     * The id of the Event that reports it.
     */
    @PrimaryColumn_()
    id!: string

    @Index_()
    @ManyToOne_(() => Contract, {nullable: true})
    contract!: Contract

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @StringColumn_({nullable: false})
    deployer!: string

    @StringColumn_({nullable: true})
    codeHash!: string | undefined | null

    /**
     * Null, with the fields below, where no call in an extrinsic shows it: a contract's doing, for one.
     */
    @BigIntColumn_({nullable: true})
    value!: bigint | undefined | null

    /**
     * The constructor's.
     */
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    /**
     * The selector and arguments, as sent.
     */
    @BytesColumn_({nullable: true})
    data!: Uint8Array | undefined | null

    @Column_("varchar", {length: 15, nullable: true})
    fault!: ContractFault | undefined | null

    @StringColumn_({nullable: true})
    faultDetail!: string | undefined | null
}
