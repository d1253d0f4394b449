import type { ApiPromise } from '@polkadot/api' with { 'resolution-mode': 'import' }
import type { ApiOptions } from '@polkadot/api/types' with { 'resolution-mode': 'import' }
import type { Hex, RuntimeVersion } from '../chain/chain'
import type { RegisteredType } from '../decode/hasher'
import { METASAVE_TYPES } from '../decode/metasave-types'

/** Metadata before V14 only names its types, and polkadot.js takes the names to mean what they do today. */
const OLD_TYPES = { ...METASAVE_TYPES, Weight: 'u64', DispatchErrorModule: 'DispatchErrorModuleU8' }

const isBeforeV14 = (metadata: Hex) => parseInt(metadata.slice(10, 12), 16) < 14

export interface RuntimeDescription {
  genesisHash: Hex
  version: RuntimeVersion
  metadata: Hex
  types: ApiOptions['types']
}

/**
 * polkadot.js for one runtime, with no connection. A connected one changes its types under a write in flight when the
 * chain upgrades, and prints endpoints' URLs and warnings to the console of the game that embeds it.
 */
export async function offlineApi({ genesisHash, version, metadata, types }: RuntimeDescription): Promise<ApiPromise> {
  const { ApiPromise } = await import('@polkadot/api')
  const answers: Record<string, unknown> = {
    chain_getBlockHash: genesisHash,
    state_getRuntimeVersion: version,
    system_chain: '',
    system_properties: {},
    rpc_methods: { methods: [] },
  }
  const provider = {
    hasSubscriptions: false,
    isConnected: true,
    send: async (method: string) => answers[method],
    connect: async () => {},
    disconnect: async () => {},
  } as unknown as ApiOptions['provider']
  return ApiPromise.create({
    provider,
    types: isBeforeV14(metadata) ? { ...OLD_TYPES, ...types } : undefined,
    metadata: { [`${genesisHash}-${version.specVersion}`]: metadata as `0x${string}` },
    noInitWarn: true,
    throwOnConnect: true,
  })
}

export function registeredTypes({ registry }: ApiPromise): RegisteredType[] {
  return registry.lookup.types.map(({ type: { path, params } }) => ({
    path: path.map(String),
    params: params.map(({ name, type }) => ({ name: String(name), type: type.unwrapOr(undefined)?.toNumber() })),
  }))
}
