import { expect, test } from 'vitest'
import { redact } from '../../src/indexer/redact'
import { BUILT_IN } from '../../src/service/subjects'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { eventually } from '../support/client'
import { everything } from './parts'

const onPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

onPostgres(
  "the planner's samples lose the values: those being taken meanwhile, and those of a table that is emptied",
  async () => {
    const player = playerKey(1)
    const recording = scratchRecording((chain: any) =>
      chain.finalBlocks(4, (height: number) => [
        { game: 1, player, key: 'name', value: `dear diary ${height}` },
        { game: 1, player, key: 'diary', value: `dear diary ${height}`.repeat(40) },
      ]),
    )
    const [stored, node] = [await scratchDatabase('postgres'), await scratchNode(recording)]
    // One that still ran would wait for the same tables, to build its indexes.
    const service = await scratchService({ rpc: node.url, database: stored, serve: false, to: 4 })
    await service.finished
    const database = await stored.open()
    const sampled = async (sql: any) =>
      (
        await sql.query('select distinct tablename from pg_stats s where strpos(s::text, $1) > 0', [
          hexOf('dear diary').slice(2),
        ])
      ).map(({ tablename }: any) => tablename)
    let redacting: Promise<unknown> | undefined
    // As autovacuum does it, with a commit that comes late.
    await database.transaction(async (sql: any) => {
      await sql.query('analyze store.change_rows, store.blobs')
      expect((await sampled(sql)).sort()).toEqual(['blobs', 'change_rows'])
      redacting = redact({ database, subjects: BUILT_IN }, [{ ...everything, player }])
      const waiting =
        'select from pg_locks where not granted and database = (select oid from pg_database where datname = current_database())'
      await Promise.race([redacting, eventually(async () => expect(await sql.query(waiting)).toHaveLength(1))])
    })
    await redacting
    expect(await sampled(database)).toEqual([])
  },
)
