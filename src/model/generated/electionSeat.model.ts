import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Election} from "./election.model"

/**
 * A member or a runner-up that an election of the council chose.
 */
@Entity_()
export class ElectionSeat {
    constructor(props?: Partial<ElectionSeat>) {
        Object.assign(this, props)
    }

    /**
     * The election's id and the account, joined by a hyphen.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Election, {nullable: true})
    election!: Election

    @Index_()
    @StringColumn_({nullable: false})
    account!: string

    /**
     * The stake behind the account.
     */
    @BigIntColumn_({nullable: true})
    backing!: bigint | undefined | null

    /**
     * True for a member, and false for a runner-up.
     */
    @BooleanColumn_({nullable: false})
    elected!: boolean
}
