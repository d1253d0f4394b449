import type { OldSpecsBundle, OldTypesBundle } from '@subsquid/substrate-runtime'
import type { ApiSettings, LimitSettings } from '../api/settings'
import type { ChainSource } from '../chain/settings'
import type { ReactionSettings } from '../reactions/settings'
import type { DatabaseSettings } from '../store/open'

/** Flags, variables and the configuration file, merged and checked. */
export interface Settings {
  source: ChainSource
  /** The endpoints of `source` were given, and are not the default. */
  isNodeNamed?: boolean
  from?: number
  types?: OldTypesBundle | OldSpecsBundle
  database: DatabaseSettings
  host: string
  port: number
  gameNames: Map<number, string>
  api: ApiSettings
  limits: LimitSettings
  reactions: ReactionSettings
}
