import {Entity as Entity_, Column as Column_, PrimaryColumn as PrimaryColumn_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_} from "@subsquid/typeorm-store"
import {Contract} from "./contract.model"

@Entity_()
export class ContractCodeChange {
    constructor(props?: Partial<ContractCodeChange>) {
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
    oldCodeHash!: string

    @StringColumn_({nullable: false})
    newCodeHash!: string
}
