import { describe, expect, test } from 'vitest'
import type { RawBlock } from '../../src/chain/chain'
import type { Block } from '../../src/decode/block'
import { Decoder } from '../../src/decode/decoder'
import { account, codeOf, inner, MadeChain, OK, STUDIO, UPGRADED, type MadeBlock } from './made-chain'

const play = { signer: account(1), call: inner('Metasave.register_game', { game: 7 }) }
const SAME_VERSION = codeOf(STUDIO.version, UPGRADED.metadata)
const sudo = (call: object) => ({
  signer: account(1),
  call: inner('Sudo.sudo', { call }),
  events: [{ name: 'Sudo.Sudid', args: { sudoResult: OK } }],
})

/** Each block has a Metasave call, which only the right runtime reads as one. */
function extend(made: MadeChain, parent: RawBlock, count: number, special: Record<number, MadeBlock> = {}): RawBlock[] {
  const raws: RawBlock[] = []
  while (raws.length < count) {
    const block = special[parent.height + 1] ?? {}
    raws.push((parent = made.add(parent, { ...block, extrinsics: [play, ...(block.extrinsics ?? [])] })))
  }
  return raws
}

function expectRead(blocks: Block[], followers: number[]): void {
  expect(blocks.map((block) => block.extrinsics[1].call?.name)).toEqual(blocks.map(() => 'Metasave.register_game'))
  expect(blocks.filter((block) => block.followsUpgrade).map((block) => block.height)).toEqual(followers)
}

const UPGRADES: [string, MadeBlock][] = [
  ['a digest', { code: UPGRADED, logs: ['0x08'] }],
  ['an event', { code: UPGRADED, events: [{ name: 'System.CodeUpdated', args: undefined }] }],
  ['a digest, with the version kept', { code: SAME_VERSION, logs: ['0x08'] }],
  [
    'a raw write, with the version kept',
    { code: SAME_VERSION, extrinsics: [sudo(inner('System.set_storage', { items: [['0x3a636f6465', '0x00']] }))] },
  ],
  [
    'nothing but a dispatch',
    { code: UPGRADED, events: [{ name: 'Scheduler.Dispatched', args: { task: [5, 0], result: OK } }] },
  ],
]

describe.each(UPGRADES)('an upgrade shown by %s', (_, upgrade) => {
  const made = new MadeChain()
  const raws = extend(made, made.genesis, 12, { 5: upgrade })

  test.each([1, 5, 12])('is followed in calls of %i blocks', async (size) => {
    const decoder = new Decoder(made.chain)
    const blocks = []
    for (let start = 0; start < raws.length; start += size)
      blocks.push(...(await decoder.decode(raws.slice(start, start + size))))
    expectRead(blocks, [6])
    expect(blocks[5].parentState.runtime).toBe(blocks[4].runtime)
  })

  test('is known to a decoder that starts right after it', async () => {
    const decoder = new Decoder(made.chain)
    expectRead(await decoder.decode(raws.slice(5)), [6])
    expect((await decoder.stateAt(raws[4])).runtime).not.toBe(await decoder.runtimeAfter(raws[4]))
  })
})

test('a fork that orphans an upgrade goes back to the old runtime, and may return', async () => {
  const made = new MadeChain()
  const upgraded = extend(made, made.genesis, 6, { 3: UPGRADES[0][1] })
  const plain = extend(made, upgraded[1], 4)
  const decoder = new Decoder(made.chain)
  expectRead(await decoder.decode(upgraded.slice(0, 5)), [4])
  for (const raw of plain) expectRead(await decoder.decode([raw]), [])
  expectRead(await decoder.decode(upgraded.slice(5)), [])
})

test('two upgrades in one call are both found where only the second has a sign', async () => {
  const made = new MadeChain()
  const raws = extend(made, made.genesis, 10, { 3: UPGRADES[4][1], 7: { code: STUDIO, logs: ['0x08'] } })
  expectRead(await new Decoder(made.chain).decode(raws), [4, 8])
})

test('genesis, and a block whose parent has no state, are read by their own runtime', async () => {
  const made = new MadeChain()
  const raws = extend(made, made.genesis, 6)
  const [genesis] = await new Decoder(made.chain).decode([made.genesis])
  expect(genesis).toMatchObject({ time: null, followsUpgrade: false, hasUnreadable: false })
  expect(await genesis.parentState.get('System.Number')).toBe(0)
  made.oldestState = 4
  const decoder = new Decoder(made.chain)
  expectRead([...(await decoder.decode([raws[3]])), ...(await decoder.decode(raws.slice(4)))], [])
})

test('an upgrade block whose own runtime is pruned is kept raw, not misread', async () => {
  const made = new MadeChain()
  const raws = extend(made, made.genesis, 6, { 4: UPGRADES[0][1] })
  made.oldestState = 4
  const [first, ...rest] = await new Decoder(made.chain).decode(raws.slice(3))
  expect(first.extrinsics.map(({ call }) => call)).toEqual([null, null])
  expect(first.events).toEqual([])
  expect(first.hasUnreadable).toBe(true)
  expectRead(rest, [5])
})

describe('code that waits a block in :pending_code', () => {
  const [before, after] = [STUDIO, UPGRADED].map((code) => ({
    ...code,
    version: { ...code.version, systemVersion: 3 },
  }))
  const upgrade = { pending: after, logs: ['0x08'] }
  const made = new MadeChain(before)
  const raws = extend(made, made.genesis, 12, { 5: upgrade, 9: { events: UPGRADES[4][1].events } })

  test.each([1, 5, 6, 12])('reads the next block, in calls of %i blocks', async (size) => {
    const decoder = new Decoder(made.chain)
    const blocks = []
    for (let start = 0; start < raws.length; start += size)
      blocks.push(...(await decoder.decode(raws.slice(start, start + size))))
    expectRead(blocks, [6])
    expect(blocks[5].parentState.runtime).toBe(blocks[4].runtime)
  })

  test('is known to a decoder that starts near it, also on a pruned node', async () => {
    const decoder = new Decoder(made.chain)
    const states = await Promise.all(raws.slice(4, 7).map((raw) => decoder.stateAt(raw)))
    const [older, newer] = [before, after].map(({ version }) => version.specVersion)
    expect(states.map(({ runtime }) => runtime.specVersion)).toEqual([older, newer, newer])
    expectRead(await decoder.decode(raws.slice(5)), [6])
    expectRead(await new Decoder(made.chain).decode(raws.slice(6)), [])
    made.oldestState = 5
    expectRead(await new Decoder(made.chain).decode(raws.slice(4)), [6])
    made.oldestState = 0
  })

  test.each([[['0x08']], [[]]])('and is replaced there, with the digests %j, leaves that block raw', async (logs) => {
    const twice = extend(made, raws[4], 3, { 6: { pending: before, logs } })
    const [, lost, ...rest] = await new Decoder(made.chain).decode([raws[4], ...twice])
    expect(lost.extrinsics.map(({ call }) => call)).toEqual([null, null])
    expectRead(rest, [7])
  })
})

test('a backfill of ordinary blocks asks the node nothing', async () => {
  const made = new MadeChain()
  const raws = extend(made, made.genesis, 60)
  const decoder = new Decoder(made.chain)
  await decoder.decode(raws.slice(0, 20))
  made.requests = 0
  await decoder.decode(raws.slice(20, 40))
  await decoder.decode(raws.slice(40))
  expect(made.requests).toBe(0)
})
