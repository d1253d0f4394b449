import { BlobPrefixResolver } from './blob-prefix-resolver'
import { BlocksResolver } from './blocks-resolver'
import { ChangeCountsResolver } from './change-counts-resolver'
import { DifferenceResolver } from './difference-resolver'
import { PlayersResolver } from './players-resolver'

/** Queries for looking over a chain's past, as the explorer does. */
export const TIMELINE_RESOLVERS = [
  BlocksResolver,
  ChangeCountsResolver,
  DifferenceResolver,
  PlayersResolver,
  BlobPrefixResolver,
]
