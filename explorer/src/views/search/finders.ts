import { useChainMatches } from './chain'
import type { Finder } from './finder'
import { useGameMatches, useKeyMatches } from './games'
import { GOVERNANCE_FINDERS } from './governance'
import { useEraMatches, usePoolMatches, useSlashMatches } from './staking'

/** In the order in which their matches are listed. Keys may be many, so they come last. */
export const FINDERS: Finder[] = [
  useGameMatches,
  useChainMatches,
  useEraMatches,
  usePoolMatches,
  useSlashMatches,
  ...GOVERNANCE_FINDERS,
  useKeyMatches,
]
