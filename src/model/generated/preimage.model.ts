import {Entity as Entity_, Column as Column_, StringColumn as StringColumn_, JSONColumn as JSONColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * A proposed call.
 */
@Entity_()
export class Preimage {
    constructor(props?: Partial<Preimage>) {
        Object.assign(this, props)
    }

    /**
     * Its hash.
     */
    @PrimaryColumn_("text")
    id!: string

    /**
     * Pallet.call_name. Null until the chain holds its bytes, and where they are no call.
     */
    @StringColumn_({nullable: true})
    call!: string | undefined | null

    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null
}
