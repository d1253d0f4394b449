import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, StringColumn as StringColumn_, BytesColumn as BytesColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EntryRoute} from "./_entryRoute"

/**
 * An entry of a player's data, as of the best block.
 */
@Entity_()
export class PlayerEntry {
    constructor(props?: Partial<PlayerEntry>) {
        Object.assign(this, props)
    }

    /**
     * GAME-PLAYER-ROUTE-HASH, where HASH is the key's SHA-256 in hex.
     */
    @PrimaryColumn_("text")
    id!: string

    @BigIntColumn_({nullable: false})
    game!: bigint

    @StringColumn_({nullable: false})
    player!: string

    @Column_("varchar", {length: 8, nullable: false})
    route!: EntryRoute

    @BytesColumn_({nullable: false})
    key!: Uint8Array

    /**
     * The key as text, if it is valid UTF-8 with no NUL byte.
     */
    @StringColumn_({nullable: true})
    keyText!: string | undefined | null

    @BytesColumn_({nullable: false})
    value!: Uint8Array

    /**
     * The value as text, if it is valid UTF-8 with no NUL byte.
     */
    @StringColumn_({nullable: true})
    valueText!: string | undefined | null

    /**
     * The value as a signed little-endian integer, if it has exactly four bytes.
     */
    @IntColumn_({nullable: true})
    valueInt!: number | undefined | null

    /**
     * The authority on whose behalf the entry was last written, if a call is known.
     */
    @StringColumn_({nullable: true})
    author!: string | undefined | null

    /**
     * The block that last wrote the entry.
     */
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
