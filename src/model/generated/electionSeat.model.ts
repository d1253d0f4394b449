import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, StringColumn as StringColumn_, BigIntColumn as BigIntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Election} from "./election.model"

@Entity_()
export class ElectionSeat {
    constructor(props?: Partial<ElectionSeat>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Election, {nullable: true})
    election!: Election

    @Index_()
    @StringColumn_({nullable: false})
    account!: string

    @BigIntColumn_({nullable: true})
    backing!: bigint | undefined | null

    /**
     * A member, and not a runner-up.
     */
    @BooleanColumn_({nullable: false})
    elected!: boolean
}
