import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, BytesColumn as BytesColumn_, StringColumn as StringColumn_, IntColumn as IntColumn_, BooleanColumn as BooleanColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Game} from "./game.model"
import {EntryScope} from "./_entryScope"
import {EntryRoute} from "./_entryRoute"

/**
 * A key that a game has used, in one scope and on one route.
 */
@Entity_()
export class GameKey {
    constructor(props?: Partial<GameKey>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Game, {nullable: true})
    game!: Game

    @Column_("varchar", {length: 6, nullable: false})
    scope!: EntryScope

    @Column_("varchar", {length: 8, nullable: false})
    route!: EntryRoute

    @BytesColumn_({nullable: false})
    key!: Uint8Array

    /**
     * The key as text, if it is valid UTF-8 with no NUL byte.
     */
    @StringColumn_({nullable: true})
    keyText!: string | undefined | null

    /**
     * The block that first wrote the key.
     */
    @IntColumn_({nullable: false})
    firstHeight!: number

    /**
     * How many entries have the key.
     */
    @IntColumn_({nullable: false})
    entryCount!: number

    /**
     * Whether some player holds a 32-bit integer under the key, so that it has a leaderboard.
     */
    @BooleanColumn_({nullable: false})
    hasScores!: boolean
}
