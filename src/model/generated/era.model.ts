import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {ValidatorEra} from "./validatorEra.model"

/**
 * An era, from the election of its validators on.
 */
@Entity_()
export class Era {
    constructor(props?: Partial<Era>) {
        Object.assign(this, props)
    }

    /**
     * The index.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: false})
    index!: number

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
     * Null until it ends.
     */
    @IntColumn_({nullable: true})
    totalPoints!: number | undefined | null

    /**
     * What its validators and their nominators may claim.
     */
    @BigIntColumn_({nullable: true})
    validatorPayout!: bigint | undefined | null

    /**
     * The part of that which is set aside for the validators' own stake. Null on a runtime that has none.
     */
    @BigIntColumn_({nullable: true})
    validatorIncentive!: bigint | undefined | null

    /**
     * What was minted beside that, usually for the treasury.
     */
    @BigIntColumn_({nullable: true})
    remainder!: bigint | undefined | null

    /**
     * Its rewards can no longer be claimed.
     */
    @BooleanColumn_({nullable: false})
    expired!: boolean

    @OneToMany_(() => ValidatorEra, e => e.era)
    validators!: ValidatorEra[]
}
