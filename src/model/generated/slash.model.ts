import {Entity as Entity_, Column as Column_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"

/**
 * Stake that was taken from one staker as a penalty.
 */
@Index_(["validator", "id"], {unique: false})
@Entity_()
export class Slash {
    constructor(props?: Partial<Slash>) {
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

    @Index_()
    @StringColumn_({nullable: false})
    staker!: string

    @BigIntColumn_({nullable: false})
    amount!: bigint

    /**
     * The validator at fault.
     */
    @StringColumn_({nullable: true})
    validator!: string | undefined | null
}
