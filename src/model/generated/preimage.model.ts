import {Entity as Entity_, Column as Column_, StringColumn as StringColumn_, JSONColumn as JSONColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * The call that a proposal, a referendum or a motion would run.
 */
@Entity_()
export class Preimage {
    constructor(props?: Partial<Preimage>) {
        Object.assign(this, props)
    }

    /**
     * The call's hash.
     */
    @PrimaryColumn_("text")
    id!: string

    /**
     * The call, as `Pallet.call_name`. Null until the chain holds its bytes, or if they are not a call.
     */
    @StringColumn_({nullable: true})
    call!: string | undefined | null

    /**
     * The decoded arguments.
     */
    @JSONColumn_({nullable: true})
    args!: unknown | undefined | null
}
