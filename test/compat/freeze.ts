// Writes the fixtures and snapshots of the current version. scripts/freeze.mjs runs it.
import { execFileSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { brotliCompressSync, constants } from 'node:zlib'
import { lexicographicSortSchema, printSchema } from 'graphql'
import { expect, onTestFinished, test } from 'vitest'
import { VERSION } from '../../src/package'
import { POSTGRES_BIN } from '../support/cluster'
import { runCommand } from '../support/command'
import { createTestDatabase } from '../support/database'
import { fixture, startTestNode } from '../support/node'
import { startTestService } from '../support/service'
import { packFolder } from './folders'
import { FEED, HISTORY, SAVE, withDevice } from './sample'
import { exported, readSchema, readStorageFormat, readSurface } from './surface'

const folder = join(__dirname, 'releases', VERSION)
const write = (name: string, content: string | Buffer) => writeFileSync(join(folder, name), content)
const writeJson = (name: string, value: unknown) => write(name, `${JSON.stringify(value, null, 2)}\n`)
mkdirSync(folder, { recursive: true })

test('a database in the middle of a fork, its cursors, and the public names', async () => {
  const node = await startTestNode(fixture('studio'), { from: 121 })
  onTestFinished(node.close)
  const service = await startTestService({ rpc: node.url, kind: 'postgres' })
  onTestFinished(service.close)
  const isOrphanedLater = ({ hash, height }: { hash: string; height: number }) => {
    let block = node.recording.steps.at(-1)!.best
    while (block.height > height) block = block.parent!
    return block.hash !== hash
  }
  while (!isOrphanedLater(node.heads.best)) expect(node.next().done).toBe(false)
  await service.reach(node.heads)

  const held = (await service.query(HISTORY, { first: 1000 })).history.changes.map(({ id }: any) => id)
  const history = (await service.query(HISTORY, { first: 10 })).history.cursor
  writeJson('cursors.json', { feed: (await service.query(FEED)).feed.cursor, held, history })
  write('schema.graphql', `${printSchema(lexicographicSortSchema(await readSchema(service)))}\n`)
  writeJson('surface.json', await readSurface(service.database))
  for (const format of ['csv', 'jsonl'] as const)
    write(`changes.${format}`, await exported(service.database, 'changes', format))

  const flags = ['--no-owner', '--no-acl', '--rows-per-insert=1000', '--dbname', service.testDatabase.flags[1]]
  const dump = execFileSync(join(POSTGRES_BIN!, 'pg_dump'), flags, { encoding: 'utf8', maxBuffer: 2 ** 28 })
  // Without psql's own commands, and without the one setting that older servers lack.
  const statements = dump.replace(/^(\\(un)?restrict |SET transaction_timeout ).*/gm, '')
  write('database.sql.br', brotliCompressSync(statements, { params: { [constants.BROTLI_PARAM_LGWIN]: 24 } }))
})

test("the embedded database's format", async () => {
  const made = await createTestDatabase('embedded', { isEmpty: true })
  onTestFinished(made.drop)
  writeJson('embedded.json', await readStorageFormat(await made.open()))
})

test('a recording', async () => {
  const node = await startTestNode(fixture('release-2022'))
  onTestFinished(node.close)
  const made = await runCommand(['record', join(folder, 'recording.jsonl.gz'), '--force', '--rpc', node.url])
  expect(made).toMatchObject({ status: 0 })
})

test('a development chain with a saved game, and a device with one still to send', async () => {
  const scratch = mkdtempSync(join(tmpdir(), 'metasave-'))
  onTestFinished(() => rmSync(scratch, { recursive: true }))
  await withDevice(scratch, async (saves, goOffline) => {
    expect(await saves.commit('sent', SAVE)).toMatchObject({ status: 'committed' })
    goOffline()
    expect(await saves.commit('unsent', SAVE)).toMatchObject({ status: 'pending' })
  })
  write('dev-chain.json.br', packFolder(join(scratch, 'dev')))
  write('device.json.br', packFolder(join(scratch, 'device')))
})
