import { rmSync, mkdtempSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { STANDING } from '../../../src/subjects/metasave/tables'
import { captureLog } from '../../chain/following'
import { ChainBuilder, playerKey } from '../../support/chain-builder.mjs'
import { runCommand } from '../../support/command'
import type { Recording } from '../../support/node'
import { scratchDatabase, scratchIndex } from '../../support/scratch'
import type { TestService } from '../../support/service'
import { entryId, range, truthAt } from '../../support/truth'

// Blocks 1 and 3 each differ in more than is sorted in memory, and than `verify --history` names at once.
const PLAYERS = range(1, 260)
const KEYS = range(1, 20)
const [MIGRATION, LAST] = [3, 5]

const write = (player: number, key: string, value: unknown, isHidden = true) => ({
  game: 8,
  player: playerKey(player),
  key,
  value,
  isHidden,
})
const everything = (word: string) =>
  PLAYERS.flatMap((player) => [
    ...KEYS.map((key) => write(player, `key ${key}`, `${word} ${player}`.padEnd(key % 2 ? 200 : 400))),
    write(player, 'xp', player + word.length),
    ...(player % 20 === 0 ? [write(player, 'save', word.padEnd(20_000))] : []),
  ])

const folder = mkdtempSync(join(tmpdir(), 'metasave-test-'))
const file = join(folder, 'chain.jsonl.gz')
beforeAll(() => {
  const chain: any = new ChainBuilder(file)
  const final = (writes: object[], upgrade = false) => chain.block(writes, { finalized: chain.tip.height + 1, upgrade })
  final(everything('old'))
  final([write(1, 'xp', 0, false), write(999, 'xp', 1, false)], true)
  final([
    write(2, 'xp', 77, false),
    write(3, 'name', 'stands', false),
    ...everything('newer'),
    ...[4, 5].map((player) => ({ game: 8, player: playerKey(player), record: null })),
  ])
  final([write(20, 'save', 'small now', false), write(4, 'xp', 1, false), write(40, 'xp', 1, false)])
  final([])
  chain.save()
})
afterAll(() => rmSync(folder, { recursive: true }))

/** The net changes between two states, in the order of their entries. */
function netChanges(recording: Recording, since: number | null, at: number) {
  const [before, after] = [
    since === null ? new Map() : truthAt(recording, since).entries,
    truthAt(recording, at).entries,
  ]
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((id) => before.get(id) !== after.get(id))
    .sort()
    .map((id) => `${id} ${before.get(id) ?? null} ${after.get(id) ?? null}`)
}

/** Each block's changes in the order of their positions, which have no holes. New entries must count up. */
async function changesIn({ database }: TestService) {
  const rows = await database.query<any>('select * from store.changes order by height, position')
  const hex = (bytes: Buffer | null) => bytes && `0x${bytes.toString('hex')}`
  const byHeight: string[][] = []
  const entries = new Map<string, string>()
  const misplaced = rows.filter(({ height, position, entry, key, previous, value, ...rest }) => {
    const id = entryId({ ...rest, key: { hex: hex(key) } })
    if (!entries.has(id)) entries.set(id, String(entries.size + 1))
    return (
      (byHeight[height] ??= []).push(`${id} ${hex(previous)} ${hex(value)}`) !== position + 1 ||
      entries.get(id) !== entry
    )
  })
  expect(misplaced).toEqual([])
  return byHeight
}

async function expectTotals({ query, database }: TestService) {
  const { gameById } = await query('{ gameById(id: "8") { playerCount } }')
  const [scores] = await database.query(
    `select (select count(*)::integer from store.scores where until = ${STANDING} and key_id = k.key_id) as standing,
       (select earlier + gained[cardinality(gained)] from store.score_counts
        where key_id = k.key_id order by height desc limit 1)::integer as counted
     from store.game_keys k where key = 'xp'`,
  )
  expect([gameById.playerCount, scores.standing, scores.counted]).toEqual(Array(3).fill(PLAYERS.length))
}

test('a backfill writes whole-state differences in order, in small pages, and verify finds a stray among them', async () => {
  captureLog()
  const database = await scratchDatabase()
  let longest = 0
  const tamper = (_: string, result: any) => ((longest = Math.max(longest, result?.proof?.join().length ?? 0)), result)
  const { node, service } = await scratchIndex(file, { tamper, maxResponse: Infinity }, { database })
  const changes = await changesIn(service)
  const [migrated, isCalled] = [
    netChanges(node.recording, 2, MIGRATION),
    (line: string) => line.includes(' 0x6e616d65 '),
  ]
  expect(changes[1]).toEqual(netChanges(node.recording, 0, 1))
  expect(changes[MIGRATION]).toEqual([...migrated.filter(isCalled), ...migrated.filter((line) => !isCalled(line))])
  expect(changes[4].toSorted()).toEqual(netChanges(node.recording, MIGRATION, 4))
  expect(longest).toBeLessThan(5 * 2 ** 20)
  await expectTotals(service)

  // The last change of the migration now seems to be one to a record that the chain left alone.
  await service.database.query(
    `insert into store.change_rows (entry, game, height, position, player_id, route, operation, source, key, value)
     select entry, game, $1, $2, player_id, route, operation, source, key, '\\x09' from store.change_rows where height = 2 and position = 1`,
    [MIGRATION, changes[MIGRATION].length],
  )
  const { stdout } = await runCommand(['verify', '--history', '--rpc', node.url, ...database.flags])
  expect(stdout).toMatch(/^game 8, .*: the index has 0x09, the chain 0x01000000\nBlock 3 is the first that is wrong/)

  // Twelve saves are damaged under their digest, beside that stray.
  await service.database.query(
    "update store.blobs set bytes = overlay(bytes placing 'N' from 1) where length(bytes) > 1000",
  )
  expect((await runCommand(['verify', '--rpc', node.url, ...database.flags])).stdout).toMatch(
    /the index has 20000 bytes with the SHA-256 0x[^]* differ from the chain's storage: 13\./,
  )

  expect((await runCommand(['verify', '--repair', '--rpc', node.url, ...database.flags])).status).toBe(0)
  const mended = await service.database.query(
    `select value = previous as is_same from store.changes where source = 'STORAGE' and key = 'save'
       and height = (select max(height) from store.blocks)`,
  )
  expect(mended).toEqual(Array(12).fill({ is_same: true }))
})

test('without proofs, a snapshot and a migration at the head give the same rows, on the embedded database', async () => {
  captureLog()
  const settings = { from: 1, prove: 'off' } as const
  const { node, service } = await scratchIndex(file, { from: 1, maxResponse: 2 ** 20 }, { kind: 'embedded', settings })
  await service.reach(node.next(LAST - 1))
  const changes = await changesIn(service)
  expect(changes[1]).toEqual(netChanges(node.recording, null, 1))
  expect(changes[MIGRATION].slice(1)).toEqual(
    netChanges(node.recording, 2, MIGRATION).filter((line) => line !== changes[MIGRATION][0]),
  )
  expect(changes[4].toSorted()).toEqual(netChanges(node.recording, MIGRATION, 4))
  await expectTotals(service)
})
