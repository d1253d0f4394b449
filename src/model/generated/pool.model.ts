import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, Index as Index_, BigIntColumn as BigIntColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {PoolState} from "./_poolState"
import {PoolMember} from "./poolMember.model"

/**
 * A nomination pool, as of the best block. Its members stake together as one nominator.
 */
@Entity_()
export class Pool {
    constructor(props?: Partial<Pool>) {
        Object.assign(this, props)
    }

    /**
     * `index` as text.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    index!: number

    @StringColumn_({nullable: true})
    name!: string | undefined | null

    @Column_("varchar", {length: 10, nullable: true})
    state!: PoolState | undefined | null

    /**
     * The account that stakes for the pool, which is the id of its `Staker`.
     */
    @Index_()
    @StringColumn_({nullable: true})
    stash!: string | undefined | null

    /**
     * The account that created the pool.
     */
    @Index_()
    @StringColumn_({nullable: true})
    depositor!: string | undefined | null

    /**
     * The account that may change the pool's roles.
     */
    @StringColumn_({nullable: true})
    root!: string | undefined | null

    /**
     * The account that chooses its validators.
     */
    @StringColumn_({nullable: true})
    nominator!: string | undefined | null

    /**
     * The account that may change its state and remove members.
     */
    @StringColumn_({nullable: true})
    bouncer!: string | undefined | null

    /**
     * The pool's commission, in parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    /**
     * The sum of its members' points, which are shares in its stake.
     */
    @BigIntColumn_({nullable: true})
    points!: bigint | undefined | null

    @IntColumn_({nullable: true})
    memberCount!: number | undefined | null

    @IntColumn_({nullable: true})
    createdHeight!: number | undefined | null

    @OneToMany_(() => PoolMember, e => e.pool)
    members!: PoolMember[]
}
