import {Entity as Entity_, Column as Column_, BigIntColumn as BigIntColumn_, BytesColumn as BytesColumn_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {EntryRoute} from "./_entryRoute"

@Entity_()
export class WorldEntry {
    constructor(props?: Partial<WorldEntry>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @BigIntColumn_({nullable: false})
    game!: bigint

    @Column_("varchar", {length: 8, nullable: false})
    route!: EntryRoute

    @BytesColumn_({nullable: false})
    key!: Uint8Array

    @StringColumn_({nullable: true})
    keyText!: string | undefined | null

    @BytesColumn_({nullable: false})
    value!: Uint8Array

    @StringColumn_({nullable: true})
    valueText!: string | undefined | null

    @IntColumn_({nullable: true})
    valueInt!: number | undefined | null

    @StringColumn_({nullable: true})
    author!: string | undefined | null

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
