import { Arg, Ctx, Field, ObjectType, Query, Resolver } from 'type-graphql'
import type { Hex } from '../chain/chain'
import { TIMESTAMP_KEY } from '../chain/well-known-keys'
import { UserError } from '../errors'
import { At, resolveAt } from '../graphql/at'
import { BlockRefType } from '../graphql/block-ref'
import { AddressScalar, GameIdScalar } from '../graphql/scalars'
import type { BlockRef } from '../heads/blocks'
import { showsRedacted } from '../redaction/in-proof'
import { valueWithheld } from '../redaction/withheld'
import type { Context } from '../request/context'
import { RouteEnum } from '../subjects/metasave/api/enums'
import { dataRecord, type Route } from '../subjects/metasave/record'
import { releaseOf } from '../subjects/metasave/release'
import { askNode } from './ask-node'

@ObjectType({ simpleResolvers: true, description: 'A storage proof of one record. All bytes are in hex.' })
class Proof {
  @Field(() => BlockRefType, { description: 'The block that the proof is for.' }) block!: BlockRef
  @Field(() => String, {
    description: "The block's SCALE-encoded header. It hashes to the block's hash, and holds the state root.",
  })
  header!: Hex
  @Field(() => String, { description: "The record's storage key." }) key!: Hex
  @Field(() => [String], {
    description: 'The trie nodes and values on the paths from the state root to the record and to `Timestamp.Now`.',
  })
  nodes!: Hex[]
}

@Resolver()
export class ProofResolver {
  @Query(() => Proof, {
    description:
      "Gives a storage proof, with which a client can check a record against a block's hash without trusting this server. A record is all entries of one world or player on one route, and its absence is proved too. Read from the node.",
  })
  async proof(
    @Ctx() context: Context,
    @Arg('game', () => GameIdScalar) game: number,
    @Arg('player', () => AddressScalar, {
      nullable: true,
      description: "The player whose record to prove. Leave it out for the world's record.",
    })
    player: Hex | null,
    @Arg('route', () => RouteEnum) route: Route,
    @Arg('at', () => At, { nullable: true }) at: At | null,
  ): Promise<Proof> {
    const misfit = player && (await context.heads.facts()).addresses.misfitOf(player)
    if (misfit) throw new UserError('BAD_ADDRESS', `${misfit}.`)
    const block = await resolveAt(context, at)
    return askNode(context, async ({ chain, decoder }) => {
      const layout = releaseOf((await decoder.stateAt(block)).runtime)?.layout
      if (!layout) throw new UserError('NO_PALLET', `The chain has no Metasave pallet at block ${block.height}.`)
      const key = layout.keyOf(dataRecord(game, player ?? null, route))
      const proof = await chain.proof([key, TIMESTAMP_KEY], block.hash)
      const redactions = (await context.heads.redactions()).at(block.height)
      if (showsRedacted(redactions, proof)) throw valueWithheld('The proof of this record')
      return { block, key, ...proof }
    })
  }
}
