import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Authority} from "./authority.model"
import {AuthorityChange} from "./authorityChange.model"
import {GameKey} from "./gameKey.model"
import {Alert} from "./alert.model"

/**
 * A game that has, or once had, an authority or data.
 */
@Entity_()
export class Game {
    constructor(props?: Partial<Game>) {
        Object.assign(this, props)
    }

    /**
     * The game's id in decimal.
     */
    @PrimaryColumn_("text")
    id!: string

    /**
     * The id as a number, to sort by.
     */
    @BigIntColumn_({nullable: false})
    number!: bigint

    /**
     * The name in the server's configuration, or else in the game's manifest.
     */
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    /**
     * The account that registered the game most recently.
     */
    @StringColumn_({nullable: true})
    registeredBy!: string | undefined | null

    /**
     * The block of that registration.
     */
    @IntColumn_({nullable: true})
    registeredAtHeight!: number | undefined | null

    /**
     * The time of that registration.
     */
    @DateTimeColumn_({nullable: true})
    registeredAt!: Date | undefined | null

    /**
     * Whether the game has no authority, so that anyone may register it.
     */
    @BooleanColumn_({nullable: false})
    abandoned!: boolean

    /**
     * How many entries the game holds, in its world and for its players.
     */
    @IntColumn_({nullable: false})
    entryCount!: number

    /**
     * How many players have data in the game.
     */
    @IntColumn_({nullable: false})
    playerCount!: number

    /**
     * How many changes have been made to its entries.
     */
    @BigIntColumn_({nullable: false})
    changeCount!: bigint

    @OneToMany_(() => Authority, e => e.game)
    authorities!: Authority[]

    @OneToMany_(() => AuthorityChange, e => e.game)
    authorityChanges!: AuthorityChange[]

    @OneToMany_(() => GameKey, e => e.game)
    keys!: GameKey[]

    @OneToMany_(() => Alert, e => e.game)
    alerts!: Alert[]
}
