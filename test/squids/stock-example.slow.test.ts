import { cpSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../src/package'
import { clientOf } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { fixture } from '../support/node'
import { scratchDatabase, scratchDirectory } from '../support/scratch'
import { squidsReach } from '../support/squid'

test('the stock squid runs as its README says, and agrees with the index on players’ saves', async () => {
  const [cwd, database] = [scratchDirectory(), await scratchDatabase()]
  cpSync(packagePath('examples/stock-squid'), cwd, { recursive: true })
  expect(await runCommand(['codegen'], { cwd })).toMatchObject({ status: 0 })
  const command = startCommand(['start', '--replay', fixture('studio'), '--port', '0', ...database.flags], { cwd })
  onTestFinished(async () => void (await command.stop()))
  const client = clientOf((await command.says(/GraphQL is at (\S+)\/graphql/))[1])
  await squidsReach(client, 162)
  expect(
    await client.query('{ stockChanges(orderBy: id_ASC, limit: 1) { height extrinsic { name block { height } } } }'),
  ).toEqual({
    stockChanges: [{ height: 1, extrinsic: { name: 'Metasave.world_update_data_record', block: { height: 1 } } }],
  })
  await command.stop()

  const sql = await database.open()
  for (const [ours, theirs] of [
    ['select height, hash from store.blocks', 'select height, hash from stock.block'],
    [
      'select height, index, hash, success from analytics.extrinsics',
      'select height, index, e.hash, success from stock.extrinsic e join stock.block b on b.id = block_id',
    ],
    [
      'select height, index, name from analytics.events',
      'select height, index, name from stock.event join stock.block b on b.id = block_id',
    ],
    [
      "select height, value from store.changes where player is not null and source = 'CALL'",
      'select height, value from stock.change where player is not null',
    ],
  ]) {
    const rows = await sql.query(`${ours} order by 1, 2`)
    expect(rows.length).toBeGreaterThan(10)
    expect(await sql.query(`${theirs} order by 1, 2`), theirs).toEqual(rows)
  }
})
