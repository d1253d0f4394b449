import { expect, test } from 'vitest'
import { exportView } from '../../src/export/export-view'
import type { Selection } from '../../src/export/selection'
import { scratchDatabase, scratchIndex, scratchRecording, scratchService } from '../support/scratch'

test('a state that is not known is refused, and never given as another or as empty', async () => {
  const file = scratchRecording((chain) =>
    chain.finalBlocks(8, (height: number) => [{ game: 1, key: 'Kills', value: height }]),
  )
  const { service } = await scratchIndex(file, {}, { settings: { from: 2 } })
  const { database } = service
  const rows = await database.query<{ time: Date }>('select time from analytics.blocks order by height')
  const timeOf = (height: number) => new Date(rows[0].time.getTime() + 6000 * (height - 2))
  await database.query('update store.blocks set time = null where height in (5, 8)')

  const refused = (error: Error) => (/no timestamp|no block|outside the index/.test(error.message) ? 'refused' : error)
  const exported = async (selection: Selection) => {
    let text = ''
    await exportView(database, selection, 'jsonl', { write: (data) => (text += data), drained: async () => {} })
    return text.split('\n').flatMap((line) => (line ? JSON.parse(line) : []))
  }
  const firstKills = (found: any[]) => found.find((row) => row.key_text === 'Kills').value_int
  const killsAt = (at: number | Date) => {
    const [field, type] = at instanceof Date ? ['time', 'timestamptz'] : ['height', 'bigint']
    const answers = [
      service
        .query(`{ world(game: 1, keys: ["Kills"], at: {${field}: ${JSON.stringify(at)}}) { value { int32 } } }`)
        .then(({ world }) => world[0].value.int32),
      database
        .query(`select value_int from analytics.entries_at($1::${type}) where key_text = 'Kills'`, [at])
        .then(([row]) => row.value_int),
      exported({ view: 'entries', at }).then(firstKills),
    ]
    return Promise.all(answers.map((answer) => answer.catch(refused)))
  }

  for (const [at, kills] of [
    [timeOf(3), 3],
    [timeOf(6), 6],
    [5, 5],
    [timeOf(5), 'refused'],
    [timeOf(100), 'refused'],
    [timeOf(1), 'refused'],
    [1, 'refused'],
  ] as const) {
    expect(await killsAt(at), JSON.stringify(at)).toEqual([kills, kills, kills])
  }
  expect(firstKills(await exported({ view: 'changes', since: timeOf(3) }))).toBe(3)
  await expect(exported({ view: 'changes', since: timeOf(5) })).rejects.toThrow('Block 5 has no timestamp')
  await expect(service.query('{ history(toHeight: 1) { hasMore } }')).rejects.toMatchObject({
    code: 'BLOCK_NOT_INDEXED',
  })

  // One era of the snapshot, the two that follow, and one that is only elected.
  await database.query(`insert into era (id, index, start_height, end_height, expired)
    values (0, 0, null, null, false), (1, 1, null, 3, false), (2, 2, 4, null, false), (3, 3, null, null, false)`)
  const eras = async (from: number, to: number) => (await exported({ view: 'eras', from, to })).map(({ era }) => era)
  expect([await eras(3, 3), await eras(4, 4)]).toEqual([[1], [2]])
})

test('an index that is empty gives no height, and one that is behind no state for a later time', async () => {
  const replay = scratchRecording((chain) => chain.finalBlocks(20, () => []))
  const database = await scratchDatabase()
  const service = await scratchService({ database, index: false })
  const heights = async () => (await (await fetch(`${service.url}/metrics`)).text()).match(/^metasave_best_height .*/gm)
  expect(await heights()).toBeNull()
  await service.close()

  const indexer = await scratchService({ replay, database, to: 5, serve: false })
  await indexer.finished.finally(indexer.close)
  const server = await scratchService({ database, index: false })
  const { block } = await server.query('{ block { time } }')
  const blockAt = (time: Date) => server.query(`{ block(at: {time: "${time.toISOString()}"}) { height } }`)
  expect(await blockAt(new Date(block.time))).toEqual({ block: { height: 5 } })
  await expect(blockAt(new Date(Date.parse(block.time) + 60_000))).rejects.toThrow(/The chain is at block 20/)
})
