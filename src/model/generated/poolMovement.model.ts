import {Entity as Entity_, Column as Column_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {PoolMovementKind} from "./_poolMovementKind"

/**
 * One movement of funds in a nomination pool.
 */
@Index_(["pool", "id"], {unique: false})
@Index_(["member", "id"], {unique: false})
@Entity_()
export class PoolMovement {
    constructor(props?: Partial<PoolMovement>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @Column_("varchar", {length: 10, nullable: false})
    kind!: PoolMovementKind

    /**
     * The pool's index.
     */
    @IntColumn_({nullable: false})
    pool!: number

    /**
     * Null for COMMISSION and SLASH.
     */
    @StringColumn_({nullable: true})
    member!: string | undefined | null

    /**
     * The amount that moved. For `SLASH`, the balance that is left.
     */
    @BigIntColumn_({nullable: false})
    amount!: bigint
}
