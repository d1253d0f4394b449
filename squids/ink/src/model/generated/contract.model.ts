import {Entity as Entity_, Column as Column_, PrimaryColumn as PrimaryColumn_, StringColumn as StringColumn_, IntColumn as IntColumn_, BigIntColumn as BigIntColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {ContractInstantiation} from "./contractInstantiation.model"
import {ContractCall} from "./contractCall.model"
import {ContractEvent} from "./contractEvent.model"
import {ContractCodeChange} from "./contractCodeChange.model"

/**
 * A contract of the configuration file. Its id is its address.
 */
@Entity_()
export class Contract {
    constructor(props?: Partial<Contract>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_()
    id!: string

    /**
     * From the configuration file, or else from the metadata.
     */
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    /**
     * Of the code that it runs. Null until it is first used, and once it has ended.
     */
    @StringColumn_({nullable: true})
    codeHash!: string | undefined | null

    @IntColumn_({nullable: true})
    instantiatedAtHeight!: number | undefined | null

    @IntColumn_({nullable: true})
    terminatedAtHeight!: number | undefined | null

    @BigIntColumn_({nullable: false})
    callCount!: bigint

    @BigIntColumn_({nullable: false})
    eventCount!: bigint

    /**
     * Instantiations, calls and events that have a fault.
     */
    @BigIntColumn_({nullable: false})
    undecodedCount!: bigint

    @OneToMany_(() => ContractInstantiation, e => e.contract)
    instantiations!: ContractInstantiation[]

    @OneToMany_(() => ContractCall, e => e.contract)
    calls!: ContractCall[]

    @OneToMany_(() => ContractEvent, e => e.contract)
    events!: ContractEvent[]

    @OneToMany_(() => ContractCodeChange, e => e.contract)
    codeChanges!: ContractCodeChange[]
}
