// A chain with Frontier's accounts, and of Metasave what writes entries. Each transaction gets a block, final at once.
import { blake2AsHex, blake2AsU8a, keccakAsU8a, secp256k1Recover } from '@polkadot/util-crypto'
import { NodeRefusal } from '../../src/chain/errors'
import type { Line } from '../../src/chain/recording/format'
import { loadRecording } from '../../src/chain/recording/load'
import { Recording } from '../../src/chain/recording/recording'
import { createRuntime } from '../../src/decode/runtimes'
import { withEthereumAccounts } from './edited-metadata'
import { fixture, startTestNode } from './node'

/** The authority of game 1. */
export const ALITH = '0xf24ff3a9cf04c71dbc94d0b566f7a27b94566cac'

const bytesOf = (hex: string) => Buffer.from(hex.slice(2), 'hex')
const hexOf = (bytes: Uint8Array) => `0x${Buffer.from(bytes).toString('hex')}`
const uint32 = (number: number) => Buffer.from(Uint32Array.of(number).buffer)
const ZERO = hexOf(Buffer.alloc(32))

/** Who signed, by fp-account's `EthereumSignature::verify` over sp-runtime's `SignedPayload`. */
function signerOf(payload: Buffer, signature: Buffer): string {
  const message = keccakAsU8a(payload.length > 256 ? blake2AsU8a(payload) : payload)
  const publicKey = secp256k1Recover(message, signature.subarray(0, 64), signature[64], 'keccak')
  return hexOf(keccakAsU8a(publicKey).subarray(12))
}

export async function startEthereumChain() {
  const { version, metadata: original } = (await loadRecording(fixture('studio'))).tip.runtime
  const metadata = withEthereumAccounts(original)
  const runtime = createRuntime(version, metadata)
  const { scaleCodec, description } = runtime
  const lines: Line[] = [{ kind: 'runtime', version, metadata }]
  const hashes: string[] = []
  const nonces = new Map<string, number>()
  const records = new Map<string, Map<string, string>>()
  let recording: Recording

  const itemOf = (name: string) => description.storage[name.split('.')[0]].items[name.split('.')[1]]
  const stored = (name: string, keys: unknown[], value: unknown) => ({
    [runtime.encodeStorageKey(name, ...keys)]: scaleCodec.encodeToHex(itemOf(name).value, value),
  })

  function addBlock(extrinsics: string[], storage: Record<string, string>): void {
    const [height, parentHash = ZERO] = [hashes.length, hashes.at(-1)]
    const hash = blake2AsHex(`block ${height}`)
    const number = `0x${height.toString(16)}`
    const header = { parentHash, number, stateRoot: ZERO, extrinsicsRoot: ZERO, digest: { logs: [] } }
    const { specVersion } = version
    hashes.push(hash)
    lines.push({ kind: 'block', hash, header, extrinsics, storage, specVersion, best: true, finalized: height })
    recording = new Recording({ kind: 'chain', name: 'Frontier', properties: {} })
    for (const line of lines) recording.add(line)
    recording.seal(false)
  }

  function dispatch({ value: call }: any): Record<string, string> {
    if (call.__kind === 'batch_all') return Object.assign({}, ...call.calls.map(dispatch))
    const { game, user, route } = call
    const [item, keys] = user ? ['UserDataMap', [[game, user], route]] : ['WorldDataMap', [game, route]]
    const record = records.get(JSON.stringify(keys)) ?? new Map()
    records.set(JSON.stringify(keys), record)
    if (call.entryKey) record.delete(call.entryKey)
    else record.set(...((call.entry ?? call.newEntry) as [string, string]))
    return stored(`Metasave.${item}`, keys, [...record])
  }

  function submit(bytes: string): string {
    const { signature: signed, call }: any = runtime.decodeExtrinsic(bytes)
    const encodedCall = Buffer.from(scaleCodec.encodeToBinary(description.call, call))
    const extrinsic = bytesOf(bytes)
    const signature = bytesOf(signed.signature)
    const extra = extrinsic.subarray(extrinsic.indexOf(signature) + 65, -encodedCall.length)
    // With a period of 128, and fewer blocks than that, the era's phase is the block of birth.
    const implied = [version.specVersion, version.transactionVersion!].map(uint32)
    const anchors = [hashes[0], hashes[extra.readUInt16LE() >> 4]].map(bytesOf)
    const refuse = (reason: string) => new NodeRefusal(1010, `Invalid Transaction: ${reason}`, 'The test node')
    if (signerOf(Buffer.concat([encodedCall, extra, ...implied, ...anchors]), signature) !== signed.address)
      throw refuse('Transaction has a bad signature')
    const nonce = nonces.get(signed.address) ?? 0
    if (signed.signedExtensions.checkNonce !== nonce) throw refuse('Transaction is outdated')
    nonces.set(signed.address, nonce + 1)

    const account = { ...runtime.getStorageFallback('System.Account'), nonce: nonce + 1 }
    const weight = { refTime: 0n, proofSize: 0n }
    const dispatchInfo = { weight, class: { __kind: 'Normal' }, paysFee: { __kind: 'Yes' } }
    const utility = (__kind: string) => ({ __kind: 'Utility', value: { __kind } })
    const events = [
      ...(call.value.calls ? [...call.value.calls.map(() => utility('ItemCompleted')), utility('BatchCompleted')] : []),
      { __kind: 'System', value: { __kind: 'ExtrinsicSuccess', dispatchInfo } },
    ].map((event) => ({ phase: { __kind: 'ApplyExtrinsic', value: 0 }, event, topics: [] }))
    addBlock([bytes], {
      ...dispatch(call),
      ...stored('System.Account', [signed.address], account),
      ...stored('System.Events', [], events),
    })
    node.next()
    return blake2AsHex(bytes)
  }

  addBlock([], stored('Metasave.AuthoritiesMap', [ALITH], [[1, { __kind: 'InternalExternal' }]]))
  const latest = new Proxy({} as Recording, { get: (_, name) => Reflect.get(recording, name) })
  const node = await startTestNode(latest, {
    methods: {
      author_submitExtrinsic: submit,
      system_accountNextIndex(account: string) {
        if (!/^0x[\da-f]{40}$/i.test(account)) throw new NodeRefusal(-32602, 'Invalid params', 'The test node')
        return nonces.get(account.toLowerCase()) ?? 0
      },
    },
  })
  return node
}
