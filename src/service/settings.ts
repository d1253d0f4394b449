import type { OldSpecsBundle, OldTypesBundle } from '@subsquid/substrate-runtime'
import type { ApiSettings } from '../api/settings'
import type { ChainSource } from '../chain/settings'
import type { SettingValues } from '../settings/table'
import type { DatabaseSettings } from '../store/open'

type Reshaped = 'rpc' | 'replay' | 'speed' | 'node' | 'types' | 'db' | 'data' | 'games' | 'contracts'

/** Flags, variables and the configuration file, merged and checked. */
export interface Settings extends Omit<SettingValues, Reshaped> {
  source: ChainSource
  /** The endpoints of `source` were given, and are not the default. */
  isNodeNamed?: boolean
  types?: OldTypesBundle | OldSpecsBundle
  database: DatabaseSettings
  gameNames: Map<number, string>
  /** By game: the bytes of a manifest that holds where the chain has none. */
  standInManifests?: Map<number, Uint8Array>
  api: ApiSettings
}
