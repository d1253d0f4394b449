import {Entity as Entity_, Column as Column_, StringColumn as StringColumn_, Index as Index_, BigIntColumn as BigIntColumn_, JSONColumn as JSONColumn_, IntColumn as IntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {StakerRole} from "./_stakerRole"
import {RewardDestination} from "./_rewardDestination"

/**
 * An account with bonded funds, as of the best block.
 */
@Entity_()
export class Staker {
    constructor(props?: Partial<Staker>) {
        Object.assign(this, props)
    }

    /**
     * The stash: the account that holds the funds.
     */
    @PrimaryColumn_("text")
    id!: string

    /**
     * The account that signs its staking calls.
     */
    @Index_()
    @StringColumn_({nullable: true})
    controller!: string | undefined | null

    @Column_("varchar", {length: 9, nullable: true})
    role!: StakerRole | undefined | null

    /**
     * The amount that is at stake from the next election on.
     */
    @BigIntColumn_({nullable: true})
    active!: bigint | undefined | null

    /**
     * `active` and the amount that is unbonding.
     */
    @BigIntColumn_({nullable: true})
    total!: bigint | undefined | null

    /**
     * The amounts that are unbonding, as a list of {era, amount}.
     */
    @JSONColumn_({nullable: true})
    unlocking!: unknown | undefined | null

    @Column_("varchar", {length: 10, nullable: true})
    destination!: RewardDestination | undefined | null

    /**
     * The account that its rewards are paid to.
     */
    @Index_()
    @StringColumn_({nullable: true})
    payee!: string | undefined | null

    /**
     * A validator's commission, in parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    /**
     * The validators that a nominator backs.
     */
    @StringColumn_({array: true, nullable: true})
    targets!: (string)[] | undefined | null

    /**
     * The block that last updated this row.
     */
    @IntColumn_({nullable: false})
    updatedHeight!: number
}
