import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Game} from "./game.model"
import {AlertKind} from "./_alertKind"

/**
 * A change of a game's authorities that may be an abuse.
 */
@Entity_()
export class Alert {
    constructor(props?: Partial<Alert>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Game, {nullable: true})
    game!: Game

    @Column_("varchar", {length: 16, nullable: false})
    kind!: AlertKind

    /**
     * The account that gained or lost access.
     */
    @StringColumn_({nullable: false})
    account!: string

    /**
     * The account on whose behalf the call ran, if a call is known.
     */
    @StringColumn_({nullable: true})
    author!: string | undefined | null

    /**
     * The extrinsic's id, as HEIGHT-INDEX.
     */
    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null

    /**
     * Whether its effect still stands at the best block. Access that was handed on to other accounts counts.
     */
    @BooleanColumn_({nullable: false})
    open!: boolean
}
