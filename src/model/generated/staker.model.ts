import {Entity as Entity_, Column as Column_, StringColumn as StringColumn_, Index as Index_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, IntColumn as IntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {StakerRole} from "./_stakerRole"
import {RewardDestination} from "./_rewardDestination"

/**
 * A bonded account, as it stands.
 */
@Entity_()
export class Staker {
    constructor(props?: Partial<Staker>) {
        Object.assign(this, props)
    }

    /**
     * The stash.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @StringColumn_({nullable: true})
    controller!: string | undefined | null

    @Column_("varchar", {length: 9, nullable: true})
    role!: StakerRole | undefined | null

    /**
     * At stake from the next election on.
     */
    @BigIntColumn_({nullable: true})
    active!: bigint | undefined | null

    /**
     * That, and what is unbonding.
     */
    @BigIntColumn_({nullable: true})
    total!: bigint | undefined | null

    /**
     * A list of {era, amount}.
     */
    @JSONColumn_({nullable: true})
    unlocking!: unknown | undefined | null

    @Column_("varchar", {length: 10, nullable: true})
    destination!: RewardDestination | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    payee!: string | undefined | null

    /**
     * A validator's, in parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    /**
     * A nominator's.
     */
    @StringColumn_({array: true, nullable: true})
    targets!: (string)[] | undefined | null

    @IntColumn_({nullable: false})
    updatedHeight!: number
}
