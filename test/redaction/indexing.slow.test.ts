import { describe, expect, onTestFinished, test } from 'vitest'
import { lift, redact } from '../../src/indexer/redact'
import { repair } from '../../src/indexer/repair'
import { verify } from '../../src/indexer/verify'
import { verifyHistory } from '../../src/indexer/verify-history'
import { WITHHELD_DIGITS, WITHHELD_HEX } from '../../src/redaction/withheld'
import { BUILT_IN } from '../../src/service/subjects'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { eventually } from '../support/client'
import { range } from '../support/truth'
import { contentsOf, dumpAll } from './dump'
import { everything, partsOf } from './parts'

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('a running indexer goes on adding to a withheld counter, and sees a hidden write to it', async () => {
    const [ann, bo] = [playerKey(1), playerKey(2)]
    const recording = scratchRecording((chain: any) => {
      const scores = (height: number) => [ann, bo].map((player) => ({ game: 1, player, key: 'xp', value: height }))
      chain.finalBlocks(6, (height: number) => [{ game: 1, key: 'Kills', add: 2 }, ...scores(height)])
      chain.finalBlocks(1, () => [{ game: 1, key: 'Kills', value: 50, isHidden: true }])
      chain.finalBlocks(1, () => [1, 2].map((add) => ({ game: 1, key: 'Kills', add })))
    })
    const { node, service } = await scratchIndex(recording, { from: 4 }, { database: await scratchDatabase(kind) })
    const parts = await partsOf(service.database, node.url)
    const kills = { game: 1, player: null, route: null, key: hexOf('Kills') }
    const { redactions } = await redact(parts, [
      kills,
      { ...everything, player: ann },
      { ...kills, player: ann, key: hexOf('xp') },
    ])
    while (node.heads.best.height < 8) await service.reach(node.next())
    const read = () =>
      service.query(`{
        history(filter: { keys: ["Kills"] }, fromHeight: 6) { changes { operation source value { withheld int32 } } }
        written: difference(fromHeight: 6, toHeight: 7) { entries { key { text } } }
        ranking(game: 1, key: "xp", at: { height: 2 }) { total places { score } }
      }`)
    const steps = (values: (number | null)[]) =>
      ['ADD CALL', 'SET STORAGE', 'ADD CALL', 'ADD CALL'].map((step, place) => {
        const [operation, source] = step.split(' ')
        return { operation, source, value: { withheld: values[place] === null, int32: values[place] } }
      })
    expect(await read()).toEqual({
      history: { changes: steps([null, null, null, null]) },
      written: { entries: [{ key: { text: 'Kills' } }] },
      ranking: { total: 1, places: [{ score: '2' }] },
    })
    expect(await verifyHistory(parts, {})).toMatchObject([{ isEqual: true }, { isEqual: true }])

    await lift(parts, [redactions[0].id, redactions[1].id])
    expect(await read()).toMatchObject({ history: { changes: steps([12, 50, 51, 53]) }, ranking: { total: 1 } })
    await lift(parts, [redactions[2].id])
    expect((await read()).ranking.total).toBe(2)
    await parts.chain.close()
  })
})

test('a node that has dropped old states gives back the last value, and verify finds a value that was put back', async () => {
  const player = playerKey(1)
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(12, (height: number) => (height <= 3 ? [{ game: 1, player, key: 'xp', value: height }] : [])),
  )
  const { node, service } = await scratchIndex(recording)
  const parts = await partsOf(service.database, node.url)
  const { redactions } = await redact(parts, [{ ...everything, player }])
  await service.database.query("update store.change_rows set value = '\\x01000000' where height = 1")
  expect((await verify(parts))[0]).toMatchObject({
    isEqual: false,
    lines: expect.arrayContaining([expect.stringContaining('still hold a redacted value: 1')]),
  })
  expect(await redact(parts, [{ ...everything, player }])).toEqual({ redactions, rows: 1 })

  node.faults.prune = 2
  expect((await lift(parts, [redactions[0].id])).lacking).toBeGreaterThan(0)
  const { history } = await service.query('{ history(filter: { keys: ["xp"] }) { changes { value { hex } } } }')
  expect(history.changes.map(({ value }: any) => value.hex)).toEqual([WITHHELD_HEX, WITHHELD_HEX, '0x03000000'])
  expect((await verify(parts))[0].isEqual).toBe(true)
  await parts.chain.close()
})

test('a redaction outlasts a fork, pruning, a subject that catches up, and a repair', async () => {
  const [ann, bo] = [playerKey(1), playerKey(2)]
  const writes = (height: number) => [
    { game: 1, player: ann, key: 'xp', value: height % 3 === 0 ? null : height },
    { game: 1, player: ann, key: 'diary', value: `dear diary ${height}`.repeat(40) },
    { game: 1, player: bo, key: 'xp', value: height },
  ]
  const recording = scratchRecording((chain: any) => {
    chain.finalBlocks(9, writes)
    const parent = chain.block(writes(10))
    for (const height of [11, 12]) chain.block(writes(height))
    chain.block(writes(13), { parent })
    for (const height of [14, 16]) chain.block(writes(height))
  })
  const [database, keepHistory] = [await scratchDatabase(), { blocks: 4 }]
  const first = await scratchIndex(
    recording,
    { from: 12 },
    { database, settings: { keepHistory, subjects: ['metasave'] } },
  )
  const { node } = first
  await eventually(async () =>
    expect((await first.service.query('{ status { firstHeight } }')).status.firstHeight).toBe(6),
  )
  const { redactions } = await redact({ ...first.service, subjects: BUILT_IN }, [{ ...everything, player: ann }])
  while (node.heads.best.height < 13) await first.service.reach(node.next())
  await first.service.close()

  const service = await scratchService({ rpc: node.url, database, settings: { subjects: ['metasave', 'activity'] } })
  await eventually(() => service.query('{ calls(limit: 1) { id } }'))
  const parts = await partsOf(service.database, node.url)
  await service.database.query("update store.change_rows set value = null where height = 13 and key = 'diary'")
  expect((await verify(parts))[0].isEqual).toBe(false)
  await repair(parts)
  expect((await verify(parts))[0].isEqual).toBe(true)
  expect(await dumpAll(service.database)).not.toContain(hexOf('dear diary').slice(2))

  const totals = async () => {
    const at = (height: number) =>
      `at${height}: ranking(game: 1, key: "xp", at: { height: ${height} }) { total withheld }`
    const found = await service.query(`{ ${range(6, 13).map(at)} }`)
    return Object.values<any>(found)
      .map(({ total, withheld }) => `${total}+${withheld}`)
      .join(' ')
  }
  expect(await totals()).toBe('1+0 1+1 1+1 1+0 1+1 1+1 1+1 1+1')
  await lift(parts, [redactions[0].id])
  expect(await totals()).toBe('1+0 2+0 2+0 1+0 2+0 2+0 2+0 2+0')
  expect(await verifyHistory(parts, {})).toMatchObject([{ isEqual: true }, { isEqual: true }])
  await parts.chain.close()
})

test('one that ends at a block outlasts reindex, and the lifting of a wider one', async () => {
  const player = playerKey(1)
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(5, (height: number) => [{ game: 1, player, key: 'xp', value: height === 3 ? null : height }]),
  )
  const [database, node] = [await scratchDatabase(), await scratchNode(recording)]
  const index = async (isReindexing: boolean) =>
    (await scratchService({ rpc: node.url, database, serve: false, to: 5, isReindexing })).finished
  await index(false)
  const parts = await partsOf(await database.open(), node.url)
  onTestFinished(() => parts.chain.close())
  const whole = await contentsOf(parts.database)
  await expect(redact(parts, [{ ...everything, player, upTo: 2 }])).rejects.toMatchObject({ code: 'ENTRY_EXISTS' })
  const [ending] = (await redact(parts, [{ ...everything, player, upTo: 3 }])).redactions
  const erased = await contentsOf(parts.database)
  const withheld = (view: string) => erased[`analytics.${view}`].filter((row) => row.includes(WITHHELD_DIGITS)).length
  expect([withheld('changes'), withheld('calls')]).toEqual([3, 2])
  expect((await verify(parts))[0].isEqual).toBe(true)

  await index(true)
  expect(await contentsOf(parts.database)).toEqual(erased)
  const [wider] = (await redact(parts, [{ ...everything, player }])).redactions
  expect(await lift(parts, [wider.id])).toMatchObject({ lacking: 0 })
  expect(await contentsOf(parts.database)).toEqual(erased)
  await lift(parts, [ending.id])
  expect(await contentsOf(parts.database)).toEqual(whole)
})
