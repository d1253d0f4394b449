// Writes the fixtures and snapshots of the current version. scripts/freeze.mjs runs it.
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { lexicographicSortSchema, printSchema } from 'graphql'
import { expect, onTestFinished, test } from 'vitest'
import { VERSION } from '../../src/package'
import { runCommand } from '../support/command'
import { createTestDatabase } from '../support/database'
import { fixture, startTestNode } from '../support/node'
import { scratchDatabase, scratchDirectory } from '../support/scratch'
import { startTestService } from '../support/service'
import { packFolder } from './folders'
import { packDatabase } from './restore'
import { FEED, HISTORY, SAVE, withDevice } from './sample'
import { fillStudio, withStudio } from './studio'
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
  write('database.sql.br', packDatabase(service.testDatabase))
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
  const scratch = scratchDirectory()
  await withDevice(scratch, async (saves, goOffline) => {
    expect(await saves.commit('sent', SAVE)).toMatchObject({ status: 'committed' })
    goOffline()
    expect(await saves.commit('unsent', SAVE)).toMatchObject({ status: 'pending' })
  })
  write('dev-chain.json.br', packFolder(join(scratch, 'dev')))
  write('device.json.br', packFolder(join(scratch, 'device')))
})

test("a studio's database, chain and device", async () => {
  const [scratch, made] = [scratchDirectory(), await scratchDatabase('postgres')]
  writeJson('studio-answers.json', await withStudio(scratch, made, fillStudio))
  write('studio.sql.br', packDatabase(made))
  write('studio.json.br', packFolder(scratch))
})
