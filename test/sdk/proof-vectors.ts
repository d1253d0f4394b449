// Makes sdk/proof-vectors.json, with none of the SDK's code. `npx vitest run test/sdk/verified.test.ts -u` writes it.
import { compactToU8a, u8aToHex } from '@polkadot/util'
import { blake2AsHex, encodeAddress, keccakAsHex, xxhashAsHex } from '@polkadot/util-crypto'
import type { Hex } from '../../src/chain/chain'
import { StateTrie, type StateVersion } from '../../src/chain/trie/state-trie'

export interface Place {
  game: number
  /** The public key. Null for the world. */
  player: Hex | null
  route: 'EXTERNAL' | 'INTERNAL'
}

export interface Proof {
  header: Hex
  key: Hex
  nodes: Hex[]
}

const ABOUT =
  'Both SDKs must give each `result`, or fail with `error`. `trusted` is the finalized hash, and `now` the clock in ms. ' +
  'The server answers a request for a record of `answers` with that item of `proofs`, and is asked for no other. ' +
  'Keys in requests are text, and all other bytes are hex. In `options`, a null `maxAgeMs` is no limit.'

const GAME = 9
const HEIGHT = 70_000
const TIME = Date.UTC(2025, 0, 1)
const [ANN, BEN, EVE] = ['a1', 'b2', 'e3'].map((byte) => `0x${byte.repeat(32)}`)
const SHORT = `0x${'c4'.repeat(20)}`
const MANIFEST = JSON.stringify({
  format: 1,
  keys: [
    { scope: 'PLAYER', key: 'lap', type: 'f32' },
    { scope: 'PLAYER', key: 'xp', type: 'u64' },
    { scope: 'WORLD', key: 'boss', type: { struct: [['slayer', 'address'] as const, ['hp', 'u16'] as const] } },
  ],
})
const [LAP, XP, LEVEL] = ['0x9a996f42', '0x0100000000002000', '0x03000000']

const digitsOf = (bytes: Uint8Array | string) => Buffer.from(bytes).toString('hex')
const textHex = (text: string) => `0x${digitsOf(text)}`
const compact = (number: number) => u8aToHex(compactToU8a(number), -1, false)
const sized = (hex: Hex) => compact(hex.length / 2 - 1) + hex.slice(2)
const recordOf = (...pairs: [key: string, value: Hex][]) =>
  `0x${compact(pairs.length)}${pairs.map(([key, value]) => sized(textHex(key)) + sized(value)).join('')}`

const itemKey = (pallet: string, item: string) => xxhashAsHex(pallet, 128) + xxhashAsHex(item, 128).slice(2)
const twox64Concat = (digits: string) => xxhashAsHex(`0x${digits}`, 64).slice(2) + digits
const TIME_KEY = itemKey('Timestamp', 'Now')

export const place = (player: Hex | null, route: Place['route'] = 'EXTERNAL', game = GAME) => ({ game, player, route })
const MANIFEST_PLACE = place(null, 'INTERNAL')

interface BlockOptions {
  /** In place of what these records hold otherwise. */
  records?: [Place, Hex | null][]
  hasher?: (bytes: Uint8Array) => Hex
  version?: StateVersion
  pallet?: string
  time?: number | null
}

/** A block's hash, and what an honest server says of it. */
export function blockOf(options: BlockOptions = {}) {
  const { hasher = (bytes) => blake2AsHex(bytes), version = 1, pallet = 'Metasave', time = TIME } = options
  const keyOf = ({ game, player, route }: Place) =>
    itemKey(pallet, player ? 'UserDataMap' : 'WorldDataMap') +
    twox64Concat(digitsOf(new Uint8Array(Uint32Array.of(game).buffer)) + (player?.slice(2) ?? '')) +
    twox64Concat(route === 'EXTERNAL' ? '00' : '01')
  const records: [Place, Hex | null][] = [
    [MANIFEST_PLACE, recordOf(['$manifest', textHex(MANIFEST)])],
    [place(null), recordOf(['boss', `${ANN}e803`])],
    [place(ANN), recordOf(['xp', XP], ['level', LEVEL], ['lap', LAP], ['', '0x'])],
    [place(ANN, 'INTERNAL'), recordOf(['ban', '0x00'])],
    [place(BEN), recordOf(['level', '0xffffffff'])],
    ...(options.records ?? []),
  ]
  const now = time === null ? null : `0x${digitsOf(new Uint8Array(BigUint64Array.of(BigInt(time)).buffer))}`
  const changes = records.map(([where, value]) => [keyOf(where), value] as const)
  const trie = StateTrie.empty(hasher).with([...changes, [TIME_KEY, now]], version)
  const header = `0x${'11'.repeat(32)}${compact(HEIGHT)}${trie.root.slice(2)}${'22'.repeat(32)}00`
  const hash = hasher(Buffer.from(header.slice(2), 'hex'))
  return {
    hash,
    ref: { height: HEIGHT, hash, time: time === null ? null : new Date(time).toISOString() },
    prove: (where: Place): Proof => ({ header, key: keyOf(where), nodes: trie.readProof([keyOf(where), TIME_KEY]) }),
  }
}

interface Case {
  name: string
  block?: ReturnType<typeof blockOf>
  ageMs?: number
  options?: { maxAgeMs?: number | null; pallet?: string }
  request: object
  asks: Place[]
  /** Changes the answer for the first record. */
  tamper?: (proof: Proof) => Proof
  result?: object
  error?: string
}

function cases(): Case[] {
  const plain = blockOf()
  const entry = ({ game, player, route }: Place, key: string, value: Hex, data: unknown, number: string | null) => {
    const address = player?.length === ANN.length ? encodeAddress(player, 42) : player
    return { game, player: address, route, key: textHex(key), value, data, number }
  }
  const save = (player: Hex) => ({
    request: { method: 'player', player, game: GAME, route: 'EXTERNAL' },
    asks: [place(player), MANIFEST_PLACE],
  })
  const anns = [
    entry(place(ANN), '', '0x', null, null),
    entry(place(ANN), 'lap', LAP, 59.9, '59.9'),
    entry(place(ANN), 'level', LEVEL, null, '3'),
    entry(place(ANN), 'xp', XP, '9007199254740993', '9007199254740993'),
  ]
  const ann = { ...save(ANN), result: { entries: anns } }
  const holding = (stored: Hex) => ({ ...save(ANN), block: blockOf({ records: [[place(ANN), stored]] }) })
  const refused = (name: string, tamper: Case['tamper']) => ({ name, ...save(ANN), tamper, error: 'BAD_PROOF' })
  const withValue = (change: (item: Hex) => Hex[]) => (proof: Proof) => ({
    ...proof,
    nodes: proof.nodes.flatMap((item) => (item.includes(XP.slice(2)) ? change(item) : [item])),
  })
  const other = blockOf({ records: [[place(ANN), recordOf(['level', '0x09000000'])]] })
  const check = (...conditions: object[]) => ({
    method: 'check',
    player: encodeAddress(ANN, 0),
    conditions: conditions.map((condition) => ({ game: GAME, ...condition })),
  })

  return [
    { name: 'a hashed value', ...ann },
    {
      name: 'an inline value',
      ...save(BEN),
      result: { entries: [entry(place(BEN), 'level', '0xffffffff', null, '-1')] },
    },
    { name: 'an absent record', ...save(EVE), result: { entries: [] } },
    { name: 'state version 0', ...ann, block: blockOf({ version: 0 }) },
    { name: 'Keccak', ...ann, block: blockOf({ hasher: (bytes) => keccakAsHex(bytes) }) },
    {
      name: 'a player of 20 bytes',
      ...save(SHORT),
      block: blockOf({ records: [[place(SHORT), recordOf(['lap', LAP])]] }),
      result: { entries: [entry(place(SHORT), 'lap', LAP, 59.9, '59.9')] },
    },
    {
      name: 'some keys of both routes',
      request: { method: 'player', player: ANN, game: GAME, keys: ['ban', 'xp', 'none'] },
      asks: [place(ANN), place(ANN, 'INTERNAL'), MANIFEST_PLACE],
      result: { entries: [anns[3], entry(place(ANN, 'INTERNAL'), 'ban', '0x00', null, null)] },
    },
    {
      name: 'a world',
      request: { method: 'world', game: GAME },
      asks: [place(null), MANIFEST_PLACE],
      result: {
        entries: [
          entry(place(null), 'boss', `${ANN}e803`, { slayer: encodeAddress(ANN, 42), hp: 1000 }, null),
          entry(MANIFEST_PLACE, '$manifest', textHex(MANIFEST), null, null),
        ],
      },
    },
    {
      name: 'a check by the manifest',
      request: check(
        { key: 'lap', is: 'EQ', number: '59.9' },
        { key: 'xp', is: 'GT', number: '9007199254740992' },
        { key: 'boss', scope: 'WORLD', path: ['hp'], is: 'LTE', number: '1000' },
      ),
      asks: [place(ANN), place(null), MANIFEST_PLACE],
      result: { passed: true, results: [true, true, true], values: [LAP, XP, `${ANN}e803`] },
    },
    {
      name: 'a check across games',
      request: check(
        { key: 'level', is: 'GTE', int32: 3 },
        { key: 'level', is: 'GTE', int32: 4 },
        { key: 'xp', is: 'NE', int32: 1 },
        { game: 4_000_000_000, key: 'level', is: 'NE', int32: 1 },
        { game: 4_000_000_000, key: 'level', is: 'ABSENT' },
      ),
      asks: [place(ANN), place(ANN, 'EXTERNAL', 4_000_000_000)],
      result: { passed: false, results: [true, false, true, false, true], values: [LEVEL, LEVEL, XP, null, null] },
    },
    { name: 'a record that cannot be decoded', ...holding('0x080461046208'), result: { entries: [] } },
    { name: 'a pallet of another name', ...ann, block: blockOf({ pallet: 'Saves' }), options: { pallet: 'Saves' } },
    {
      name: 'a pallet of another name, not given',
      ...save(ANN),
      block: blockOf({ pallet: 'Saves' }),
      error: 'BAD_OPTIONS',
    },

    refused('a wrong header', () => other.prove(place(ANN))),
    refused("another block's nodes", (proof) => ({ ...proof, nodes: other.prove(place(ANN)).nodes })),
    refused(
      'a flipped byte',
      withValue((item) => [item.replace(LEVEL.slice(2), '07000000')]),
    ),
    refused(
      'a missing item',
      withValue(() => []),
    ),
    refused(
      'a cut item',
      withValue((item) => [item.slice(0, -2)]),
    ),
    refused(
      'an item that is not hex',
      withValue((item) => [`${item}zz`]),
    ),
    refused('no items', (proof) => ({ ...proof, nodes: [] })),
    refused("another record's proof", () => plain.prove(place(BEN))),
    refused("an absent record's nodes", (proof) => ({ ...proof, nodes: plain.prove(place(EVE)).nodes })),

    { name: 'a block at the limit of age', ...ann, ageMs: 300_000 },
    { name: 'a block too old', ...save(ANN), ageMs: 300_001, error: 'BLOCK_TOO_OLD' },
    { name: 'a block too old for `maxAgeMs`', ...save(ANN), options: { maxAgeMs: 999 }, error: 'BLOCK_TOO_OLD' },
    { name: 'a block with no time', ...save(ANN), block: blockOf({ time: null }), error: 'BLOCK_TOO_OLD' },
    { name: 'a block with no time, and no limit', ...ann, block: blockOf({ time: null }), options: { maxAgeMs: null } },
  ]
}

/** One case or proof to a line. */
export function proofVectors(): string {
  const proofs: string[] = []
  const indexOf = (proof: Proof) => {
    const line = JSON.stringify(proof)
    return proofs.includes(line) ? proofs.indexOf(line) : proofs.push(line) - 1
  }
  const plain = blockOf()
  const lines = cases().map(
    ({ name, block = plain, ageMs = 1000, options = {}, request, asks, tamper, result, error }) => {
      const answers = asks.map((where, index) => {
        const proof = block.prove(where)
        return { ...where, proof: indexOf(tamper && index === 0 ? tamper(proof) : proof) }
      })
      const outcome = error ? { error } : { result: { ...result, block: block.ref } }
      return JSON.stringify({ name, trusted: block.hash, now: TIME + ageMs, options, request, answers, ...outcome })
    },
  )
  const list = (items: string[]) => `[\n    ${items.join(',\n    ')}\n  ]`
  return `{\n  "about": "${ABOUT}",\n  "cases": ${list(lines)},\n  "proofs": ${list(proofs)}\n}\n`
}
