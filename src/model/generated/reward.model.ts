import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {RewardDestination} from "./_rewardDestination"

@Entity_()
export class Reward {
    constructor(props?: Partial<Reward>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * HEIGHT-INDEX
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @IntColumn_({nullable: true})
    era!: number | undefined | null

    @StringColumn_({nullable: true})
    validator!: string | undefined | null

    @IntColumn_({nullable: true})
    page!: number | undefined | null

    @StringColumn_({nullable: false})
    stash!: string

    /**
     * As it was set at the moment of the payment.
     */
    @Column_("varchar", {length: 10, nullable: true})
    destination!: RewardDestination | undefined | null

    /**
     * The account that was paid.
     */
    @StringColumn_({nullable: true})
    payee!: string | undefined | null

    @BigIntColumn_({nullable: false})
    amount!: bigint

    /**
     * A validator's bonus for its own stake. It is no part of `earned` or `paid`, and is never added to the stake.
     */
    @BooleanColumn_({nullable: false})
    incentive!: boolean
}
