import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliDecompressSync } from 'node:zlib'
import { buildSchema, findBreakingChanges } from 'graphql'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { eventually } from '../support/client'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { scratchDatabase, scratchDirectory } from '../support/scratch'
import { startTestService, type TestService } from '../support/service'
import { scoresOf } from '../support/truth'
import { unpackFolder } from './folders'
import { restore } from './restore'
import { FEED, HISTORY, SAVE, withDevice } from './sample'
import { checkStudio, withStudio } from './studio'
import { brokenPromises, exported, readSchema, readStorageFormat, readSurface } from './surface'

const RELEASES = join(__dirname, 'releases')

async function indexed(replay: string): Promise<TestService> {
  const database = await createTestDatabase()
  onTestFinished(database.drop)
  const service = await startTestService({ replay, database, serve: false })
  await service.finished
  return { ...service, database: await database.open() }
}

const rowsOf = async ({ database }: TestService, view: string) =>
  (await exported(database, view, 'jsonl')).toString().split('\n').sort()

test('a lost or changed name breaks a promise, and a new one does not', () => {
  expect(brokenPromises({ a: 'text', b: '', c: '' }, { a: 'bytea', c: '', d: '' })).toEqual([
    'a was "text", and is "bytea"',
    'b is gone',
  ])
})

describe.each(readdirSync(RELEASES))('what version %s left', (version) => {
  const read = (name: string) => readFileSync(join(RELEASES, version, name))
  const readJson = (name: string) => JSON.parse(read(name).toString())

  describe('in a database', () => {
    let made: TestDatabase
    let node: TestNode
    let service: TestService
    let files: { csv: string; jsonl: string }
    beforeAll(async () => {
      made = await createTestDatabase('embedded', { isEmpty: true })
      await restore(made, brotliDecompressSync(read('database.sql.br')).toString(), async () => {})
      const database = await made.open()
      const [csv, jsonl] = [await exported(database, 'changes', 'csv'), await exported(database, 'changes', 'jsonl')]
      files = { csv: csv.toString(), jsonl: jsonl.toString() }
      await database.close()
      node = await startTestNode(fixture('studio'))
      service = await startTestService({ rpc: node.url, database: made, settings: { prove: 'every-block' } })
      await service.reach(node.heads)
    })
    afterAll(async () => {
      await service?.close()
      await node?.close()
      await made.drop()
    })

    test('opens, and goes on to what a fresh index holds', async () => {
      expect(await readStorageFormat(service.database)).toEqual(readJson('embedded.json'))
      const fresh = await indexed(fixture('studio'))
      for (const view of ['changes', 'entries', 'extrinsics', 'rewards', 'exposures', 'referenda', 'votes']) {
        expect(await rowsOf(service, view), view).toEqual(await rowsOf(fresh, view))
      }
      expect(await scoresOf(service.database)).toEqual(await scoresOf(fresh.database))
      expect((await service.query('{ status { provedFrom } }')).status.provedFrom).toBeGreaterThan(0)
    })

    test('its cursors go on from where they were', async () => {
      const { feed, held, history } = readJson('cursors.json')
      const ids = async (after?: string) =>
        (await service.query(HISTORY, { after, first: 1000 })).history.changes.map(({ id }: any) => id)
      expect(await ids(history)).toEqual((await ids()).slice(10))
      for (let page = { cursor: feed, messages: [{ kind: '', changes: [] }] }; page.messages.length > 0;) {
        page = (await service.query(FEED, { after: page.cursor })).feed
        for (const { kind, changes } of page.messages) {
          for (const { id } of changes) {
            if (kind === 'CHANGES') held.push(id)
            else expect(held.pop()).toBe(id)
          }
        }
      }
      expect(held).toEqual(await ids())
    })

    test('its exports are the same, but for columns added at the end', () => {
      const objects = (text: string) =>
        text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line))
      expect(objects(files.jsonl)).toMatchObject(objects(read('changes.jsonl').toString()))
      const [before, now] = [read('changes.csv').toString(), files.csv].map((text) => text.split('\n'))
      expect(now.map((line, index) => line.slice(0, before[index]?.length))).toEqual(before)
    })

    test('the GraphQL schema, views, flags, settings and exports have only grown', async () => {
      expect(findBreakingChanges(buildSchema(read('schema.graphql').toString()), await readSchema(service))).toEqual([])
      expect(brokenPromises(readJson('surface.json'), await readSurface(service.database))).toEqual([])
    })
  })

  test('its recording gives the history of the chain that was recorded', async () => {
    const replayed = await rowsOf(await indexed(join(RELEASES, version, 'recording.jsonl.gz')), 'changes')
    expect(replayed.length).toBeGreaterThan(20)
    expect(replayed).toEqual(await rowsOf(await indexed(fixture('release-2022')), 'changes'))
  })

  test("its development chain runs on, with its saved game and its device's unsent one", async () => {
    const scratch = scratchDirectory()
    unpackFolder(read('dev-chain.json.br'), join(scratch, 'dev'))
    unpackFolder(read('device.json.br'), join(scratch, 'device'))
    await withDevice(scratch, async (saves, _, api) => {
      await saves.sync()
      for (const slot of ['sent', 'unsent']) {
        const [{ version }] = await saves.versions(slot)
        const { blob, cover, ...rest } = await saves.read(slot, version)
        expect({ ...rest, blob: new Uint8Array(blob), cover: new Uint8Array(cover!) }).toMatchObject(SAVE)
      }
      // Its old blocks may have no proofs. The new ones do.
      await eventually(async () => expect((await api.status()).provedFrom).toEqual(expect.any(Number)))
    })
  })

  // It had no manifests, squids, redactions or private saves.
  if (version === '0.1.0') return

  test("a studio's database, chain and device open whole, and go on", async () => {
    const [scratch, made] = [scratchDirectory(), await scratchDatabase(undefined, { isEmpty: true })]
    unpackFolder(read('studio.json.br'), scratch)
    await restore(made, brotliDecompressSync(read('studio.sql.br')).toString(), async () => {})
    await withStudio(scratch, made, (studio) => checkStudio(studio, readJson('studio-answers.json')))
  })
})
