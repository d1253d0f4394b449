import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, BigIntColumn as BigIntColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Referendum} from "./referendum.model"
import {ReferendumStepKind} from "./_referendumStepKind"

/**
 * One step of a referendum, with the tally as that block left it.
 */
@Entity_()
export class ReferendumStep {
    constructor(props?: Partial<ReferendumStep>) {
        Object.assign(this, props)
    }

    /**
     * Ids sort in the chain's order.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Referendum, {nullable: true})
    referendum!: Referendum

    @Index_()
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Column_("varchar", {length: 16, nullable: false})
    kind!: ReferendumStepKind

    @BigIntColumn_({nullable: true})
    ayes!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    nays!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    support!: bigint | undefined | null

    @BigIntColumn_({nullable: true})
    turnout!: bigint | undefined | null
}
