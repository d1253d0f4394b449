import {Entity as Entity_, Column as Column_, ManyToOne as ManyToOne_, Index as Index_, StringColumn as StringColumn_, IntColumn as IntColumn_, DateTimeColumn as DateTimeColumn_} from "@subsquid/typeorm-store"
import {PrimaryColumn as PrimaryColumn_} from "typeorm"
import {Game} from "./game.model"
import {AuthorityAccess} from "./_authorityAccess"

/**
 * An account that may write a game's data, as of the best block.
 */
@Entity_()
export class Authority {
    constructor(props?: Partial<Authority>) {
        Object.assign(this, props)
    }

    /**
     * GAME-ACCOUNT.
     */
    @PrimaryColumn_("text")
    id!: string

    @Index_()
    @ManyToOne_(() => Game, {nullable: true})
    game!: Game

    @StringColumn_({nullable: false})
    account!: string

    @Column_("varchar", {length: 17, nullable: false})
    access!: AuthorityAccess

    /**
     * The account that granted the access, if a call is known.
     */
    @StringColumn_({nullable: true})
    grantedBy!: string | undefined | null

    /**
     * The block in which the access was granted.
     */
    @IntColumn_({nullable: false})
    height!: number

    @DateTimeColumn_({nullable: true})
    time!: Date | undefined | null
}
