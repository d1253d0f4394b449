import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_, BooleanColumn as BooleanColumn_, OneToMany as OneToMany_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Authority} from "./authority.model"
import {AuthorityChange} from "./authorityChange.model"
import {GameKey} from "./gameKey.model"
import {Alert} from "./alert.model"

/**
 * Every game that ever had an authority or data. Its id is the game's id in decimal.
 */
@Entity_()
export class Game {
    constructor(props?: Partial<Game>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    /**
     * The id as a number, to sort by.
     */
    @BigIntColumn_({nullable: false})
    number!: bigint

    /**
     * From the configuration file.
     */
    @StringColumn_({nullable: true})
    name!: string | undefined | null

    /**
     * Of its latest registration.
     */
    @StringColumn_({nullable: true})
    registeredBy!: string | undefined | null

    @IntColumn_({nullable: true})
    registeredAtHeight!: number | undefined | null

    @DateTimeColumn_({nullable: true})
    registeredAt!: Date | undefined | null

    /**
     * It has no authority, so anyone may register it.
     */
    @BooleanColumn_({nullable: false})
    abandoned!: boolean

    @IntColumn_({nullable: false})
    entryCount!: number

    @IntColumn_({nullable: false})
    playerCount!: number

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
