import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {ValidatorEra} from "./validatorEra.model"

/**
 * A staking period with one set of validators and one payout. It appears when its validators are elected.
 */
@Entity_()
export class Era {
    constructor(props?: Partial<Era>) {
        Object.assign(this, props)
    }

    /**
     * `index` as text.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: false})
    index!: number

    /**
     * The index of its first session.
     */
    @IntColumn_({nullable: true})
    startSession!: number | undefined | null

    /**
     * Its first block. Null until it begins.
     */
    @Index_()
    @IntColumn_({nullable: true})
    startHeight!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    startTime!: Date | undefined | null

    /**
     * Its last block. Null until it ends.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    endTime!: Date | undefined | null

    @BigIntColumn_({nullable: true})
    totalStake!: bigint | undefined | null

    @IntColumn_({nullable: true})
    validatorCount!: number | undefined | null

    @IntColumn_({nullable: true})
    nominatorCount!: number | undefined | null

    /**
     * The reward points of all its validators. Null until it ends.
     */
    @IntColumn_({nullable: true})
    totalPoints!: number | undefined | null

    /**
     * What its validators and their nominators may claim.
     */
    @BigIntColumn_({nullable: true})
    validatorPayout!: bigint | undefined | null

    /**
     * The part of `validatorPayout` that is set aside for the validators' own stake. Null on a runtime without this incentive.
     */
    @BigIntColumn_({nullable: true})
    validatorIncentive!: bigint | undefined | null

    /**
     * What was minted besides `validatorPayout`, usually for the treasury.
     */
    @BigIntColumn_({nullable: true})
    remainder!: bigint | undefined | null

    /**
     * Whether it is too late to claim its rewards.
     */
    @BooleanColumn_({nullable: false})
    expired!: boolean

    @OneToMany_(() => ValidatorEra, e => e.era)
    validators!: ValidatorEra[]
}
