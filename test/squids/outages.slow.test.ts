import { expect, test } from 'vitest'
import { eventually } from '../support/client'
import { DATABASE_KINDS, queryAt } from '../support/database'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import { scratchDatabase, scratchNode, scratchService } from '../support/scratch'
import { dumpSchema, scratchSquid, squidsReach, squidStates } from '../support/squid'
import { kills, notes } from './samples'

const onPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

/** It stops in block 3, with a row written, until the file `src/go` exists. */
const held = (text: string) =>
  notes({
    top: "import { existsSync } from 'node:fs'; import { setTimeout } from 'node:timers/promises'",
    before: `await store.insert(new model.Note({ id: 'before ' + height, text: '${text}' }))
      while (height === 3 && !existsSync(__dirname + '/go')) await setTimeout(10)`,
    text: `'${text}'`,
    more: `timeout: 600, version: '${text}',`,
  })

const TEXTS = 'select text, count(*)::int from notes.note group by 1'

onPostgres('a squid outlasts a database that drops its connections, and loses nothing', async () => {
  const [database, node, squid] = [
    await scratchDatabase(),
    await scratchNode(kills(9), { from: 2 }),
    scratchSquid(held('a')),
  ]
  const service = await scratchService({ rpc: node.url, database, settings: squid.settings })
  await squidsReach(service, 2)
  useQuickClock(GENTLE_SPEED)
  await service.reach(node.next(2))
  await queryAt(
    (database.settings as { url: string }).url,
    'select pg_terminate_backend(pid) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()',
  )
  squid.write('src/go', '')
  node.next(100)
  await squidsReach(service, 9)
  expect(await service.database.query(TEXTS)).toEqual([{ text: 'a', count: 20 }])
})

onPostgres('a standby takes a squid over, with its own version', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(kills(9), { from: 2 })]
  const [older, newer] = [scratchSquid(held('a')), scratchSquid(held('b'))]
  newer.write('src/go', '')
  const first = await scratchService({ rpc: node.url, database, settings: older.settings })
  await squidsReach(first, 2)
  const standby = await scratchService({ rpc: node.url, database, settings: newer.settings })
  useQuickClock(GENTLE_SPEED)
  await first.reach(node.next(100))
  expect(await squidStates(standby)).toMatchObject([{ height: 2, state: 'CATCHING_UP' }])
  await first.close()
  await squidsReach(standby, 9)
  expect(await standby.database.query(TEXTS)).toEqual([{ text: 'b', count: 20 }])
})

test('a process that has lost its squid to another writes nothing more', async () => {
  const [node, squid] = [await scratchNode(kills(9), { from: 2 }), scratchSquid(held('a'))]
  const service = await scratchService({ rpc: node.url, settings: squid.settings })
  await squidsReach(service, 2)
  const before = await dumpSchema(service.database, 'notes')
  await service.database.query('update store.squids set holder = gen_random_uuid()')
  squid.write('src/go', '')
  while (node.heads.best.height < 9) await service.reach(node.next())
  await eventually(async () => expect(await squidStates(service)).toMatchObject([{ height: 2, error: null }]))
  expect(await dumpSchema(service.database, 'notes')).toEqual(before)
})
