import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Game} from "./game.model"
import {AuthorityAccess} from "./_authorityAccess"
import {ChangeSource} from "./_changeSource"
import {AlertKind} from "./_alertKind"

/**
 * A grant or a revocation of access to a game.
 */
@Entity_()
export class AuthorityChange {
    constructor(props?: Partial<AuthorityChange>) {
        Object.assign(this, props)
    }

    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Game, {nullable: true})
    game!: Game

    /**
     * The account whose access changed.
     */
    @StringColumn_({nullable: false})
    account!: string

    /**
     * The access after the change. Null if it was revoked.
     */
    @Column_("varchar", {length: 17, nullable: true})
    access!: AuthorityAccess | undefined | null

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

    /**
     * The alert that the change raised, if any.
     */
    @Column_("varchar", {length: 16, nullable: true})
    alert!: AlertKind | undefined | null

    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
