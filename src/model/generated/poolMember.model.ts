import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, IntColumn as IntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Pool} from "./pool.model"

@Entity_()
export class PoolMember {
    constructor(props?: Partial<PoolMember>) {
        Object.assign(this, props)
    }

    /**
     * The account.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Pool, {nullable: true})
    pool!: Pool

    @BigIntColumn_({nullable: true})
    points!: bigint | undefined | null

    /**
     * A list of {era, points}.
     */
    @JSONColumn_({nullable: true})
    unbonding!: unknown | undefined | null

    @IntColumn_({nullable: false})
    updatedHeight!: number
}
