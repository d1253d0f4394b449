import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, StringColumn as StringColumn_, BytesColumn as BytesColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EntryRoute} from "./_entryRoute"
import {EntryOperation} from "./_entryOperation"
import {ChangeSource} from "./_changeSource"

@Entity_()
export class EntryChange {
    constructor(props?: Partial<EntryChange>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @BigIntColumn_({nullable: false})
    game!: bigint

    @StringColumn_({nullable: true})
    player!: string | undefined | null

    @Column_("varchar", {length: 8, nullable: false})
    route!: EntryRoute

    @BytesColumn_({nullable: false})
    key!: Uint8Array

    @StringColumn_({nullable: true})
    keyText!: string | undefined | null

    @Column_("varchar", {length: 6, nullable: false})
    operation!: EntryOperation

    @BytesColumn_({nullable: true})
    value!: Uint8Array | undefined | null

    @StringColumn_({nullable: true})
    valueText!: string | undefined | null

    @IntColumn_({nullable: true})
    valueInt!: number | undefined | null

    @BytesColumn_({nullable: true})
    previous!: Uint8Array | undefined | null

    @Column_("varchar", {length: 7, nullable: false})
    source!: ChangeSource

    @StringColumn_({nullable: true})
    author!: string | undefined | null

    @StringColumn_({nullable: true})
    extrinsic!: string | undefined | null

    @IntColumn_({nullable: false})
    height!: number

    @IntColumn_({nullable: false})
    position!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
