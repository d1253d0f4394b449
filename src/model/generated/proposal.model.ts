import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, ManyToOne as ManyToOne_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {ProposalStatus} from "./_proposalStatus"
import {Preimage} from "./preimage.model"

/**
 * A public proposal of the Democracy pallet.
 */
@Entity_()
export class Proposal {
    constructor(props?: Partial<Proposal>) {
        Object.assign(this, props)
    }

    /**
     * `index` as text.
     */
    @PrimaryColumn_("text")
    id!: string

    @IntColumn_({nullable: false})
    index!: number

    /**
     * The block in which it was proposed.
     */
    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    @Index_()
    @StringColumn_({nullable: true})
    proposer!: string | undefined | null

    /**
     * The amount that the proposer reserved.
     */
    @BigIntColumn_({nullable: true})
    deposit!: bigint | undefined | null

    /**
     * The accounts that have seconded it.
     */
    @StringColumn_({array: true, nullable: true})
    seconds!: (string)[] | undefined | null

    @Column_("varchar", {length: 9, nullable: false})
    status!: ProposalStatus

    /**
     * The block in which it was tabled or cancelled.
     */
    @IntColumn_({nullable: true})
    endHeight!: number | undefined | null

    /**
     * The call that it proposes.
     */
    @Index_()
    @ManyToOne_(() => Preimage, {nullable: true})
    preimage!: Preimage | undefined | null

    /**
     * The index of the referendum that it became.
     */
    @IntColumn_({nullable: true})
    referendum!: number | undefined | null
}
