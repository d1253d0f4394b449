import {Entity as Entity_, Column as Column_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {StakeMovementKind} from "./_stakeMovementKind"
import {RewardDestination} from "./_rewardDestination"

/**
 * One change to a staker's funds, role or payee.
 */
@Index_(["stash", "id"], {unique: false})
@Entity_()
export class StakeMovement {
    constructor(props?: Partial<StakeMovement>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-POSITION, padded with zeros.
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

    @Column_("varchar", {length: 9, nullable: false})
    kind!: StakeMovementKind

    @StringColumn_({nullable: true})
    stash!: string | undefined | null

    @BigIntColumn_({nullable: true})
    amount!: bigint | undefined | null

    /**
     * For `NOMINATE`, the validators. For `KICK`, the validator that removed the nomination.
     */
    @StringColumn_({array: true, nullable: true})
    targets!: (string)[] | undefined | null

    /**
     * For `VALIDATE`, the commission in parts per billion.
     */
    @IntColumn_({nullable: true})
    commission!: number | undefined | null

    @Column_("varchar", {length: 10, nullable: true})
    destination!: RewardDestination | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    payee!: string | undefined | null
}
