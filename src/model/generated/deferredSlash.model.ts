import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {DeferredSlashStatus} from "./_deferredSlashStatus"

/**
 * A slash that waits some eras, during which governance may cancel it.
 */
@Entity_()
export class DeferredSlash {
    constructor(props?: Partial<DeferredSlash>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    /**
     * The block in which it was reported.
     */
    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    validator!: string

    /**
     * The era in which the validator misbehaved.
     */
    @IntColumn_({nullable: true})
    offenceEra!: number | undefined | null

    /**
     * The share of the stake to take, in parts per billion.
     */
    @IntColumn_({nullable: true})
    fraction!: number | undefined | null

    /**
     * The era at whose start it falls due.
     */
    @IntColumn_({nullable: true})
    dueEra!: number | undefined | null

    /**
     * The amount to take from the validator.
     */
    @BigIntColumn_({nullable: true})
    ownAmount!: bigint | undefined | null

    /**
     * The amount to take from all its nominators.
     */
    @BigIntColumn_({nullable: true})
    nominatorsAmount!: bigint | undefined | null

    @Column_("varchar", {length: 9, nullable: true})
    status!: DeferredSlashStatus | undefined | null

    /**
     * The block in which it was applied or cancelled.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null
}
