import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * The end of a spend period, at which the treasury pays what is approved and burns a part of the rest.
 */
@Entity_()
export class SpendPeriod {
    constructor(props?: Partial<SpendPeriod>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * What the treasury held.
     */
    @BigIntColumn_({nullable: false})
    budget!: bigint

    /**
     * What the treasury paid out, or set aside for bounties.
     */
    @BigIntColumn_({nullable: false})
    spent!: bigint

    @BigIntColumn_({nullable: false})
    burnt!: bigint

    /**
     * What the treasury kept for the next period.
     */
    @BigIntColumn_({nullable: false})
    rollover!: bigint
}
