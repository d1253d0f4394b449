import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, IntColumn as IntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Pool} from "./pool.model"

/**
 * A member of a nomination pool, as of the best block.
 */
@Entity_()
export class PoolMember {
    constructor(props?: Partial<PoolMember>) {
        Object.assign(this, props)
    }

    /**
     * The member's account.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Pool, {nullable: true})
    pool!: Pool

    /**
     * The member's share in the pool's stake.
     */
    @BigIntColumn_({nullable: true})
    points!: bigint | undefined | null

    /**
     * The points that are unbonding, as a list of {era, points}.
     */
    @JSONColumn_({nullable: true})
    unbonding!: unknown | undefined | null

    /**
     * The block that last updated this row.
     */
    @IntColumn_({nullable: false})
    updatedHeight!: number
}
