import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * A ballot for the council. It counts in every election until it is changed or removed.
 */
@Entity_()
export class ElectionVote {
    constructor(props?: Partial<ElectionVote>) {
        Object.assign(this, props)
    }

    /**
     * Ids sort in the chain's order.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: false})
    voter!: string

    @StringColumn_({array: true, nullable: false})
    candidates!: (string)[]

    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    /**
     * Whether it still counts.
     */
    @BooleanColumn_({nullable: false})
    standing!: boolean

    /**
     * The block in which it was changed or removed.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null
}
