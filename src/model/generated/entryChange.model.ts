import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, StringColumn as StringColumn_, BytesColumn as BytesColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EntryRoute} from "./_entryRoute"
import {EntryOperation} from "./_entryOperation"
import {ChangeSource} from "./_changeSource"

/**
 * One write to one entry. The `history` query gives the same changes as `Change`.
 */
@Entity_()
export class EntryChange {
    constructor(props?: Partial<EntryChange>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @BigIntColumn_({nullable: false})
    game!: bigint

    /**
     * Null for world data.
     */
    @StringColumn_({nullable: true})
    player!: string | undefined | null

    @Column_("varchar", {length: 8, nullable: false})
    route!: EntryRoute

    @BytesColumn_({nullable: false})
    key!: Uint8Array

    /**
     * The key as text, if it is valid UTF-8 with no NUL byte.
     */
    @StringColumn_({nullable: true})
    keyText!: string | undefined | null

    @Column_("varchar", {length: 6, nullable: false})
    operation!: EntryOperation

    /**
     * The value after the change. Null if the entry was removed.
     */
    @BytesColumn_({nullable: true})
    value!: Uint8Array | undefined | null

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
     * The value before the change. Null if there was no entry.
     */
    @BytesColumn_({nullable: true})
    previous!: Uint8Array | undefined | null

    @Column_("varchar", {length: 7, nullable: false})
    source!: ChangeSource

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

    /**
     * Its place among the block's changes, from 0.
     */
    @IntColumn_({nullable: false})
    position!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
