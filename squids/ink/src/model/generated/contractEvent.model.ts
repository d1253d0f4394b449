import {Entity as Entity_, Column as Column_, PrimaryColumn as PrimaryColumn_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, BytesColumn as BytesColumn_} from "@subsquid/typeorm-store"
import {Contract} from "./contract.model"
import {ContractFault} from "./_contractFault"

@Entity_()
export class ContractEvent {
    constructor(props?: Partial<ContractEvent>) {
        Object.assign(this, props)
    }

    /**
     * The id of the Event that carries it.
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

    @Index_()
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null

    @StringColumn_({array: true, nullable: false})
    topics!: (string)[]

    @BytesColumn_({nullable: false})
    data!: Uint8Array

    @Index_()
    @Column_("varchar", {length: 15, nullable: true})
    fault!: ContractFault | undefined | null

    @StringColumn_({nullable: true})
    faultDetail!: string | undefined | null
}
