import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {PoolMovementKind} from "./_poolMovementKind"

@Entity_()
export class PoolMovement {
    constructor(props?: Partial<PoolMovement>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded.
     */
    @PrimaryColumn_("text")
    id!: string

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

    @Column_("varchar", {length: 10, nullable: false})
    kind!: PoolMovementKind

    @Index_()
    @IntColumn_({nullable: false})
    pool!: number

    /**
     * Null for COMMISSION and SLASH.
     */
    @Index_()
    @StringColumn_({nullable: true})
    member!: string | undefined | null

    /**
     * SLASH: the balance that is left.
     */
    @BigIntColumn_({nullable: false})
    amount!: bigint
}
