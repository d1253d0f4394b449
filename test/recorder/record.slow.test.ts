import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { afterAll, beforeEach, describe, expect, it } from 'vitest'
import { TOO_BIG } from '../../src/chain/chain'
import type { BlockLine } from '../../src/chain/recording/format'
import { loadRecording } from '../../src/chain/recording/load'
import { NUMBER_KEY } from '../../src/chain/well-known-keys'
import { Decoder } from '../../src/decode/decoder'
import { record, type RecordOptions } from '../../src/recorder/record'
import { captureLog, chainOf, eventually, nodeOf } from '../chain/following'
import { writeRecording } from '../chain/made-up-recording'
import { playerKey } from '../support/chain-builder.mjs'
import { scratchNode, scratchRecording } from '../support/scratch'
import { range } from '../support/truth'
import { fixture, type Recording, type TestNode } from '../support/node'
import { startTestService, type TestServiceOptions } from '../support/service'

const folder = mkdtempSync(join(tmpdir(), 'record-'))
afterAll(() => rmSync(folder, { recursive: true }))
let files = 0
const newPath = () => join(folder, `${++files}.jsonl.gz`)
let lines: string[]
beforeEach(() => void (lines = captureLog()))

async function recordFrom(node: TestNode, options: Partial<RecordOptions> = {}, path = newPath()) {
  const chain = options.chain ?? (await chainOf({ rpc: [node.url] }))
  return { path, ...(await record(path, { chain, decoder: new Decoder(chain), ...options })) }
}

/** Each block, and all that the file claims to cover at it, is the node's. */
async function expectExact(path: string, truth: Recording): Promise<Recording> {
  const recording = await loadRecording(path)
  expect(recording.identity).toEqual(truth.identity)
  for (const block of recording.blocks.values()) {
    const { hash, header, extrinsics, runtime } = truth.block(block.height)
    const covered = (source: Recording) =>
      [...recording.prefixes!.keys()].flatMap((prefix) => source.entries(hash, prefix))
    const described = JSON.stringify([
      block.hash,
      block.header,
      block.extrinsics,
      block.runtime.version,
      covered(recording),
    ])
    expect(described, `block ${block.height}`).toBe(
      JSON.stringify([hash, header, extrinsics, runtime.version, covered(truth)]),
    )
    expect(block.runtime.metadata === runtime.metadata).toBe(true)
  }
  return recording
}

/** Every row of every view for analysts and of every entity. */
async function historyOf(options: TestServiceOptions, to: number): Promise<Record<string, string[]>> {
  const history: Record<string, string[]> = {}
  const service = await startTestService(options)
  try {
    await eventually(async () =>
      expect(await service.database.query('select finalized_height from store.chain')).toEqual([
        { finalized_height: to },
      ]),
    )
    const tables = await service.database.query<{ name: string }>(
      `select format('%I.%I', table_schema, table_name) as name from information_schema.tables
       where table_schema in ('analytics', 'public')`,
    )
    for (const { name } of tables) {
      const rows = await service.database.query<{ row: string }>(`select t::text as row from ${name} t`)
      history[name] = rows.map(({ row }) => row).sort()
    }
  } finally {
    await service.close()
  }
  return history
}

describe('a recording', () => {
  it.each([
    ['hidden', undefined, undefined, ['changes', 'events']],
    // Paced, the blocks come in other batches than from the node.
    ['studio', undefined, 600, ['changes', 'rewards', 'votes', 'exposures']],
    ['studio', 45, undefined, ['changes', 'rewards', 'votes', 'exposures']],
  ])('of %s from %s is exact, and gives the history that the node gives', async (name, from, speed, filled) => {
    const node = await nodeOf(name, { noProofs: from !== undefined })
    const { height } = node.recording.tip
    const { path, range } = await recordFrom(node, { from })
    expect(range).toMatchObject({ from: from ?? 0, to: height })
    expect(await expectExact(path, node.recording)).toMatchObject({ isInterrupted: false, firstHeight: from ?? 0 })

    const live = await historyOf({ rpc: node.url, settings: { from, prove: 'every-block' } }, height)
    for (const view of filled) expect(live[`analytics.${view}`]).not.toHaveLength(0)
    expect(await historyOf({ settings: { source: { replay: path, speed } } }, height)).toEqual(live)
  })

  it('places a change that no call or event tells of, also once the proofs end', async () => {
    const source = gunzipSync(readFileSync(fixture('release-2022')))
      .toString()
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line))
    const blocks: BlockLine[] = source.filter((line) => line.kind === 'block')
    const { prefixes } = await loadRecording((await recordFrom(await nodeOf('release-2022'), { to: 0 })).path)
    const [metasave] = prefixes!.keys()
    blocks[5].storage[`${metasave}01`] = '0x01'
    blocks[10].storage[`${metasave}01`] = '0x02'
    blocks[25].storage[`${metasave}01`] = null
    // This record is written again by a call, in the same window.
    blocks[24].storage[Object.keys(blocks[27].storage).find((key) => key.startsWith(metasave))!] = '0x00'
    const node = await nodeOf(await loadRecording(writeRecording(source)))
    await expectExact((await recordFrom(node)).path, node.recording)
  })

  it('says that a value was too big for the node, and refuses to read what it does not cover', async () => {
    const node = await nodeOf('release-2022', { noProofs: true })
    const chain = await chainOf({ rpc: [node.url] })
    const storage = chain.storage.bind(chain)
    const big = node.recording.keys(0).findLast((key) => key.length > 100 && key.endsWith('00'))!
    chain.storage = async (keys, at) =>
      (await storage(keys, at)).map((value, place) => (keys[place] === big ? TOO_BIG : value))
    const replay = await chainOf({ replay: (await recordFrom(node, { chain, from: 0, to: 9 })).path })
    const { hash } = node.recording.block(9)
    expect(await replay.storage([big], hash)).toEqual([TOO_BIG])
    await expect(replay.storage([NUMBER_KEY], hash)).rejects.toMatchObject({ code: 'NOT_RECORDED' })
    await expect(replay.keys('0x', hash)[Symbol.asyncIterator]().next()).rejects.toMatchObject({ code: 'NOT_RECORDED' })
    await expect(replay.storage([big], node.recording.block(10).hash)).rejects.toMatchObject({
      code: 'STATE_UNAVAILABLE',
    })
  })

  it('starts clear of the oldest state of a pruned node', async () => {
    const node = await nodeOf('release-2023', { prune: 8 })
    const { path } = await recordFrom(node)
    expect(lines.join()).toMatch('Recording blocks 26 to 30')
    expect(await expectExact(path, node.recording)).toMatchObject({ firstHeight: 26 })
  })

  it('waits for blocks to come, holds no orphan, and is usable when it is stopped', async () => {
    const node = await nodeOf('studio', { from: 118 })
    const chain = await chainOf({ rpc: [node.url] })
    const path = newPath()
    const recording = recordFrom(node, { chain, from: 110, to: 1000 }, path)
    await eventually(() => expect(lines.join()).toMatch('Waiting for the blocks'))
    await eventually(() => expect(node.next(3).done).toBe(true))
    await eventually(async () => expect((await loadRecording(path)).tip.height).toBe(162))
    await chain.close()
    expect(await recording).toMatchObject({ isWhole: false, range: { from: 110, to: 162 } })
    expect(await expectExact(path, node.recording)).toMatchObject({ isInterrupted: true })
  })

  it('replaces no file unless told to, and leaves none behind when it cannot start', async () => {
    const node = await nodeOf('release-2021')
    const [precious, fresh] = [newPath(), newPath()]
    writeFileSync(precious, 'precious')
    await expect(recordFrom(node, {}, precious)).rejects.toMatchObject({ code: 'FILE_EXISTS' })
    await expect(recordFrom(node, { mayReplace: true, from: 99 }, precious)).rejects.toMatchObject({
      code: 'BAD_HEIGHT',
    })
    expect(readFileSync(precious, 'utf8')).toBe('precious')
    await expect(recordFrom(node, { from: 9, to: 8 }, fresh)).rejects.toMatchObject({ code: 'BAD_HEIGHT' })
    await expect(recordFrom(node, { from: 99 }, fresh)).rejects.toMatchObject({ code: 'BAD_HEIGHT' })
    expect(existsSync(fresh)).toBe(false)
    await expect(recordFrom(node, {}, join(fresh, 'inside'))).rejects.toThrow('its directory does not exist')
    await recordFrom(node, { mayReplace: true }, precious)
    await expectExact(precious, node.recording)
  })
})

it.each(['spans', 'off'] as const)('records more storage than it holds in memory, with --prove %s', async (prove) => {
  const save = (player: number, word: string) => ({
    game: 8,
    player: playerKey(player),
    key: 'save',
    value: word.padEnd(450_000),
    isHidden: true,
  })
  const saves = [range(1, 10).map((player) => save(player, 'first')), [save(1, 'second'), save(2, 'first')]]
  const node = await scratchNode(
    scratchRecording((chain) => chain.finalBlocks(2, (height: number) => saves[height - 1])),
  )
  const { path } = await recordFrom(node, { prove })
  const { tip } = await expectExact(path, node.recording)
  expect([tip.height, tip.written.length]).toEqual([2, 1])
})
