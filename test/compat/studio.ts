// A studio that has a manifest, a squid, a reaction, a redaction and private saves. It may grow, and never change.
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { Metasave, publicKey, SavedGames, type DeviceStorage } from 'metasave-indexer/client'
import { fileStorage } from 'metasave-indexer/client/node'
import { expect } from 'vitest'
import { createCommitHandler, createKeyHandler, Writer } from '../../src/index'
import { redact } from '../../src/indexer/redact'
import { startDevService } from '../../src/service/dev-service'
import { BUILT_IN } from '../../src/service/subjects'
import { ADDRESSES } from '../../src/testing/accounts'
import { untilIndexed } from '../../src/testing/indexed'
import { queryAt } from '../../src/testing/query'
import { testSettings } from '../../src/testing/settings'
import { eventually } from '../support/client'
import type { TestDatabase } from '../support/database'
import { scratchSquid } from '../support/squid'
import { SAVE } from './sample'

const game = 0
const { Player1: ANN, Player2: BO, Player3: ERASED } = ADDRESSES
const SECRET = '5e'.repeat(32)
const MANIFEST = { format: 1, keys: [{ scope: 'PLAYER', key: 'lap', type: 'f64', better: 'LOWER' }] }
const LAPS = { games: [game], keys: ['lap'] }

/** A row has the time of its writing, so tables that were built again would differ. */
const SQUID = {
  schema: 'type Lap @entity { id: ID!  writtenAt: DateTime! }',
  code: `export default defineSquid({
    name: 'laps', changes: ${JSON.stringify(LAPS)},
    handle: ({ blocks, store }) =>
      store.insert(blocks.flatMap(({ changes }) => changes).map(({ id }) => new model.Lap({ id, writtenAt: new Date() }))),
  })`,
}

const configFor = (url: string) => `
  squids = ["src/main.ts"]
  [[reactions]]
  name = "record"
  filter = { games = [${game}], keys = ["lap"] }
  when = { at_most = 60 }
  webhook = { url = "${url}/hook", secret_file = "secret" }`

const ANSWERS = `{
  ranking(game: ${game}, key: "lap") { places { rank player score } }
  history(filter: { keys: ["lap"] }) { changes { id player data value { withheld } } }
  laps(orderBy: writtenAt_ASC) { id writtenAt }
  deliveries { deliveries { id changeId } }
}`

/** A live view's copy is named after its server, which has another port in each run. */
function onAnyPort(storage: DeviceStorage): DeviceStorage {
  const portless = (name: string) => name.replace(/(?<=127\.0\.0\.1):\d+/, '')
  return {
    read: (name) => storage.read(portless(name)),
    write: (name, bytes) => storage.write(portless(name), bytes),
    remove: (name) => storage.remove(portless(name)),
  }
}

type Studio = Awaited<ReturnType<typeof startStudio>>

/** Its chain is in `folder/dev`, and a player's device keeps its files in `folder/device`. */
export async function withStudio<Result>(
  folder: string,
  made: TestDatabase,
  play: (studio: Studio) => Promise<Result>,
): Promise<Result> {
  const studio = await startStudio(folder, made)
  return play(studio).finally(studio.close)
}

async function startStudio(folder: string, { settings: database }: TestDatabase) {
  const server = createServer()
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  const files = { 'metasave.toml': configFor(url), secret: `whsec_${Buffer.from(SECRET, 'hex').toString('base64')}` }
  const config = join(scratchSquid({ ...SQUID, files }).directory, 'metasave.toml')
  const options = { directory: join(folder, 'dev'), database, rpcPort: 0, demo: false, finalityMs: 100, idleBlockMs: 0 }
  const refusing = new Set(['/hook'])
  const hooks: unknown[] = []
  const handlers = new Map()
  server.on('request', (request, response) => {
    if (refusing.has(request.url!)) return response.writeHead(503).end()
    if (request.url !== '/hook') return handlers.get(request.url)(request, response)
    hooks.push(request.headers['webhook-id'])
    response.end()
  })

  const dev = await startDevService(testSettings({ config, reactions: true }), options)
  const writer = await Writer.connect({ rpc: dev.chain.url, account: 'Alice' })
  const authenticate = () => ANN
  handlers.set('/commit', createCommitHandler({ writer, indexer: dev.url, game, authenticate }))
  handlers.set('/keys', createKeyHandler({ game, authenticate, secrets: [SECRET] }))
  const [api, storage] = [new Metasave(dev.url), onAnyPort(fileStorage(join(folder, 'device')))]
  const saves = new SavedGames(api, { game, player: ANN, commitUrl: `${url}/commit`, keyUrl: `${url}/keys`, storage })
  const query = queryAt(`${dev.url}/graphql`, undefined)
  async function answers(): Promise<any> {
    await dev.chain.finalize()
    await untilIndexed(query, await dev.chain.heads(), 60_000)
    return query(ANSWERS)
  }
  async function close() {
    saves.close()
    await writer.close()
    await dev.close()
    server.close().closeAllConnections()
  }
  return { dev, writer, api, storage, saves, refusing, hooks, answers, close }
}

/** Leaves a webhook and a private save still to be sent. Gives what the API then answers. */
export async function fillStudio({ dev, writer, api, storage, saves, refusing, answers }: Studio) {
  await writer.set({ game, route: 'INTERNAL', key: '$manifest', value: JSON.stringify(MANIFEST) })
  await writer.set({ game, player: ERASED, key: 'lap', value: 70.25 })
  await answers()
  const erased = { player: publicKey(ERASED) as `0x${string}`, game: null, route: null, key: null }
  await redact({ database: dev.database, subjects: BUILT_IN }, [erased])
  await writer.set({ game, player: ANN, key: 'lap', value: 61.5 })
  await writer.set({ game, player: BO, key: 'lap', value: 59.75 })

  expect(await saves.commit('sent', SAVE)).toMatchObject({ status: 'committed' })
  refusing.add('/commit')
  expect(await saves.commit('unsent', SAVE)).toMatchObject({ status: 'pending' })

  const answered = await answers()
  expect(answered.history.changes.map(({ data }: any) => data)).toEqual([null, 61.5, 59.75])
  expect([answered.laps.length, answered.deliveries.deliveries.length]).toEqual([3, 1])
  const view = api.live(LAPS, { storage })
  await view.ready
  await view.close()
  return answered
}

export async function checkStudio({ writer, api, storage, saves, refusing, hooks, answers }: Studio, frozen: any) {
  expect(await answers()).toEqual(frozen)

  refusing.clear()
  await eventually(() => expect(hooks).toEqual([frozen.deliveries.deliveries[0].id]))

  await saves.sync()
  for (const slot of ['sent', 'unsent']) {
    const [{ version }] = await saves.versions(slot)
    const { blob, cover, ...rest } = await saves.read(slot, version)
    expect({ ...rest, blob: new Uint8Array(blob), cover: new Uint8Array(cover!) }).toMatchObject(SAVE)
  }

  await writer.set({ game, player: ANN, key: 'lap', value: 60.5 })
  await writer.set({ game, player: ERASED, key: 'lap', value: 65 })
  const { laps, history } = await answers()
  expect(laps).toEqual([...frozen.laps, expect.anything(), expect.anything()])
  expect(history.changes.slice(-2)).toMatchObject([{ data: 60.5 }, { data: null, value: { withheld: true } }])

  const view = api.live(LAPS, { storage })
  const told: unknown[] = []
  view.onChange(({ cause, data }) => void told.push([cause, data]))
  // With no stored copy, this lap would come as part of a snapshot.
  await eventually(() => expect(told).toContainEqual(['change', 60.5]))
  await view.close()
}
