import {Entity as Entity_, Column as Column_, IntColumn as IntColumn_, Index as Index_, DateTimeColumn as DateTimeColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {ElectionSeat} from "./electionSeat.model"

/**
 * An election of the council.
 */
@Entity_()
export class Election {
    constructor(props?: Partial<Election>) {
        Object.assign(this, props)
    }

    /**
     * HEIGHT-EVENT, padded with zeros.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @IntColumn_({nullable: true})
    height!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * The chain's count of elections.
     */
    @IntColumn_({nullable: true})
    round!: number | undefined | null

    @OneToMany_(() => ElectionSeat, e => e.election)
    seats!: ElectionSeat[]
}
