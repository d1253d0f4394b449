import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, ManyToOne as ManyToOne_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {VotingSystem} from "./_votingSystem"
import {ReferendumStatus} from "./_referendumStatus"
import {Preimage} from "./preimage.model"
import {ReferendumStep} from "./referendumStep.model"
import {Vote} from "./vote.model"

@Entity_()
export class Referendum {
    constructor(props?: Partial<Referendum>) {
        Object.assign(this, props)
    }

    /**
     * SYSTEM-INDEX
     */
    @PrimaryColumn_("text")
    id!: string

    @Column_("varchar", {length: 9, nullable: false})
    system!: VotingSystem

    @IntColumn_({nullable: false})
    index!: number

    @Column_("varchar", {length: 9, nullable: false})
    status!: ReferendumStatus

    /**
     * Where it began.
     */
    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * Orders its end among the votes and delegations of that block, whose ids have their positions.
     */
    @IntColumn_({nullable: true})
    endPosition!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    endTime!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    /**
     * OPENGOV only.
     */
    @IntColumn_({nullable: true})
    track!: number | undefined | null

    @StringColumn_({nullable: true})
    trackName!: string | undefined | null

    /**
     * OPENGOV: the origin that the call would have.
     */
    @JSONColumn_({nullable: true})
    origin!: unknown | undefined | null

    /**
     * DEMOCRACY: SuperMajorityApprove, SuperMajorityAgainst or SimpleMajority.
     */
    @StringColumn_({nullable: true})
    threshold!: string | undefined | null

    /**
     * What it proposes.
     */
    @Index_()
    @ManyToOne_(() => Preimage, {nullable: true})
    preimage!: Preimage | undefined | null

    /**
     * The chain's tally, with conviction and delegations. For one that has ended, its last.
     */
    @BigIntColumn_({nullable: true})
    ayes!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    nays!: bigint | undefined | null

    /**
     * OPENGOV: the ayes and abstentions without conviction.
     */
    @BigIntColumn_({nullable: true})
    support!: bigint | undefined | null

    /**
     * DEMOCRACY: all that voted, without conviction.
     */
    @BigIntColumn_({nullable: true})
    turnout!: bigint | undefined | null

    /**
     * The scheduler's name for the task that enacts it.
     */
    @Index_()
    @StringColumn_({nullable: true})
    task!: string | undefined | null

    @IntColumn_({nullable: true})
    enactedHeight!: number | undefined | null

    /**
     * Whether the call succeeded.
     */
    @BooleanColumn_({nullable: true})
    enacted!: boolean | undefined | null

    @OneToMany_(() => ReferendumStep, e => e.referendum)
    timeline!: ReferendumStep[]

    @OneToMany_(() => Vote, e => e.referendum)
    votes!: Vote[]
}
