import { expect } from 'vitest'
import { offlineApi } from '../../../src/writer/offline-api'
import { WASM, type RealNode } from './real-node'

/** The forms in which the wasm holds its spec version, and how often. A new compiler may change them. */
const PLACES: [times: number, bytesFor: (specVersion: number) => Buffer][] = [
  // Between the authoring and the implementation version: in the section that the client reads, and in the data.
  [2, (specVersion) => Buffer.from(Uint32Array.of(1, specVersion, 1).buffer)],
  // In one `i64.const` with the transaction version, where signatures are checked.
  [1, (specVersion) => Buffer.of(0x42, 0x80 | specVersion, 0x80, 0x80, 0x80, 0x10)],
]

/** The same runtime under its next spec version, which spares a second build. */
function nextRuntime(specVersion: number): string {
  let code = WASM.toString('latin1')
  for (const [times, bytesFor] of PLACES) {
    const parts = code.split(bytesFor(specVersion).toString('latin1'))
    expect(parts.length - 1, 'places of the spec version in runtime.wasm').toBe(times)
    code = parts.join(bytesFor(specVersion + 1).toString('latin1'))
  }
  return `0x${Buffer.from(code, 'latin1').toString('hex')}`
}

/** Puts Alice's `sudo(set_code)` into the pool, and gives the spec version to come. */
export async function submitUpgrade({ call }: RealNode): Promise<number> {
  const [genesisHash, version] = [await call('chain_getBlockHash', 0), await call('state_getRuntimeVersion')]
  const api = await offlineApi({ genesisHash, version, metadata: await call('state_getMetadata'), types: undefined })
  const { Keyring } = await import('@polkadot/keyring')
  const alice = new Keyring({ type: 'sr25519' }).addFromUri('//Alice')
  const nonce = await call('system_accountNextIndex', alice.address)
  const upgrade = api.tx.sudo.sudo(api.tx.system.setCode(nextRuntime(version.specVersion)))
  upgrade.sign(alice, { nonce, genesisHash, blockHash: genesisHash, runtimeVersion: api.runtimeVersion })
  await call('author_submitExtrinsic', upgrade.toHex())
  return version.specVersion + 1
}
