import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, JSONColumn as JSONColumn_, ManyToOne as ManyToOne_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {VotingSystem} from "./_votingSystem"
import {ReferendumStatus} from "./_referendumStatus"
import {Preimage} from "./preimage.model"
import {ReferendumStep} from "./referendumStep.model"
import {Vote} from "./vote.model"

/**
 * A public vote on whether to run a call, in Democracy or OpenGov.
 */
@Entity_()
export class Referendum {
    constructor(props?: Partial<Referendum>) {
        Object.assign(this, props)
    }

    /**
     * SYSTEM-INDEX, such as `OPENGOV-7`.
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
     * The block in which it began.
     */
    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The block in which it ended.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * The place of its end within that block. Compare it with the positions in the ids of that block's votes and delegations.
     */
    @IntColumn_({nullable: true})
    endPosition!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    endTime!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    /**
     * In OpenGov, the id of the track, which sets its voting rules.
     */
    @IntColumn_({nullable: true})
    track!: number | undefined | null

    @StringColumn_({nullable: true})
    trackName!: string | undefined | null

    /**
     * In OpenGov, the origin that the call would run with.
     */
    @JSONColumn_({nullable: true})
    origin!: unknown | undefined | null

    /**
     * In Democracy, the rule for passing: SuperMajorityApprove, SuperMajorityAgainst or SimpleMajority.
     */
    @StringColumn_({nullable: true})
    threshold!: string | undefined | null

    /**
     * The call that it proposes.
     */
    @Index_()
    @ManyToOne_(() => Preimage, {nullable: true})
    preimage!: Preimage | undefined | null

    /**
     * The chain's tally in favour, with conviction and delegations. A referendum that has ended keeps its last tally.
     */
    @BigIntColumn_({nullable: true})
    ayes!: bigint | undefined | null

    /**
     * The chain's tally against, counted like `ayes`.
     */
    @BigIntColumn_({nullable: true})
    nays!: bigint | undefined | null

    /**
     * In OpenGov, the ayes and abstentions without conviction.
     */
    @BigIntColumn_({nullable: true})
    support!: bigint | undefined | null

    /**
     * In Democracy, all balances that voted, without conviction.
     */
    @BigIntColumn_({nullable: true})
    turnout!: bigint | undefined | null

    /**
     * The scheduler's name for the task that enacts it.
     */
    @Index_()
    @StringColumn_({nullable: true})
    task!: string | undefined | null

    /**
     * The block in which the call ran.
     */
    @IntColumn_({nullable: true})
    enactedHeight!: number | undefined | null

    /**
     * Whether the call succeeded. Null until it has run.
     */
    @BooleanColumn_({nullable: true})
    enacted!: boolean | undefined | null

    @OneToMany_(() => ReferendumStep, e => e.referendum)
    timeline!: ReferendumStep[]

    @OneToMany_(() => Vote, e => e.referendum)
    votes!: Vote[]
}
