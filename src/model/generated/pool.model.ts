import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, StringColumn as StringColumn_, Index as Index_, BigIntColumn as BigIntColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {PoolState} from "./_poolState"
import {PoolMember} from "./poolMember.model"

/**
 * A nomination pool, as it stands.
 */
@Entity_()
export class Pool {
    constructor(props?: Partial<Pool>) {
        Object.assign(this, props)
    }

    /**
     * The index.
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
     * The account that stakes for it: the id of its Staker.
     */
    @Index_()
    @StringColumn_({nullable: true})
    stash!: string | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    depositor!: string | undefined | null

    @StringColumn_({nullable: true})
    root!: string | undefined | null

    @StringColumn_({nullable: true})
    nominator!: string | undefined | null

    @StringColumn_({nullable: true})
    bouncer!: string | undefined | null

    /**
     * In parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    @BigIntColumn_({nullable: true})
    points!: bigint | undefined | null

    @IntColumn_({nullable: true})
    memberCount!: number | undefined | null

    @IntColumn_({nullable: true})
    createdHeight!: number | undefined | null

    @OneToMany_(() => PoolMember, e => e.pool)
    members!: PoolMember[]
}
