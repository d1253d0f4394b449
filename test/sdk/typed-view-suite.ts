import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { Metasave, type Filter } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { ANN, BEN, bitsOf, GAME, lap, publish, race, RETYPED, write } from '../subjects/metasave/racer'
import { ChainBuilder } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { idOf, type Kit, type Reading, type View, type ViewOptions } from './kit'
import { startWire } from './wire'

const OTHER = GAME + 1
const LAP = `${GAME} ${ANN} EXTERNAL 0x${Buffer.from('lap:1').toString('hex')}`
const UNSIGNED_COINS = { format: 1, keys: [{ scope: 'PLAYER', key: 'coins', type: 'u32' }] }

const FILTERS: Filter[] = [
  {},
  { players: [ANN] },
  { games: [GAME], scope: 'WORLD', route: 'EXTERNAL' },
  { anyOf: [{ games: [GAME], scope: 'WORLD' }, { players: [ANN] }] },
  { games: [GAME, OTHER], keyPrefix: '$man' },
  { anyOf: [{ games: [OTHER] }, { games: [GAME], keys: ['lap:1', 'xp'] }] },
]

/** After the race: a fork undoes a new manifest, and another undoes the first that a game ever had. */
function raceOnForks(chain: any): void {
  race(chain)
  const stem = chain.block([
    { game: OTHER, player: ANN, key: 'coins', value: -1 },
    write(ANN, 'loadout', 'json', { base64: 'AA==' }),
  ])
  chain.block([publish(RETYPED), lap(58, BEN)])
  const kept = chain.block([lap(57.5, BEN)], { parent: stem })
  chain.block([publish(UNSIGNED_COINS, OTHER)])
  chain.block([], { parent: kept })
  chain.block([publish(RETYPED)])
}

/** What a game that knew only its callbacks would hold. */
function replay({ told }: View): Map<string, Reading> {
  const readings = new Map<string, Reading>()
  for (const update of told) {
    expect(update.previousReading, JSON.stringify(update)).toEqual(readings.get(update.id) ?? [null, null])
    if (update.value === null) readings.delete(update.id)
    else readings.set(update.id, update.reading)
  }
  return readings
}

/** Views read values on the device. The server, which reads them from its own tables, says what is right. */
export function typedViewSuite(kits: Kit[]): void {
  const scratch = mkdtempSync(join(tmpdir(), 'metasave-typed-views-'))
  const closers: (() => unknown)[] = []
  let node: TestNode
  let database: TestDatabase
  let service: TestService
  let wire: Awaited<ReturnType<typeof startWire>>

  async function serve(standInFor: number) {
    await service?.close()
    const standInManifests = new Map([[standInFor, Buffer.from(JSON.stringify(UNSIGNED_COINS))]])
    service = await startTestService({ rpc: node.url, database, settings: { standInManifests } })
    if (wire) wire.target = service.url
    await service.reach(node.heads)
  }

  async function watch(kit: Kit, options: Partial<ViewOptions>) {
    const view = await kit.view({ ...options, url: wire.url })
    closers.push(view.close)
    return view
  }

  async function truth(filter: Filter) {
    const entries = await new Metasave(service.url).entries(filter)
    return new Map(entries.map((entry): [string, Reading] => [idOf(entry), [entry.data, entry.number]]))
  }

  async function reaches(view: View, readings: Map<string, Reading>) {
    await eventually(async () => expect([await view.readings(), replay(view)]).toEqual([readings, readings]))
  }

  beforeAll(async () => {
    const chain = new ChainBuilder(join(scratch, 'chain.jsonl.gz'))
    raceOnForks(chain)
    node = await startTestNode(chain.save(), { from: 1 })
    database = await createTestDatabase()
    await serve(GAME)
    wire = await startWire(service.url)
  })

  afterAll(async () => {
    for (const close of closers) await close()
    wire.close()
    await service.close()
    await Promise.all([node.close(), database.drop()])
    rmSync(scratch, { recursive: true })
  })

  test('views read as the server does while manifests come, change, break, go and are undone', async () => {
    const views = await Promise.all(FILTERS.map((filter) => Promise.all(kits.map((kit) => watch(kit, { filter })))))
    const asleep = kits.map((kit) => ({ kit, filter: FILTERS[1], directory: mkdtempSync(join(scratch, 'view-')) }))
    for (; ; await service.reach(node.next())) {
      for (const [index, filter] of FILTERS.entries()) {
        const readings = await truth(filter)
        for (const view of views[index]) await reaches(view, readings)
      }
      // These are closed whenever a block comes, and start from the device each time.
      for (const { kit, ...options } of asleep) {
        const view = await watch(kit, options)
        await reaches(view, await truth(options.filter))
        await view.close()
      }
      if (node.heads.best.hash === node.recording.steps.at(-1)!.best.hash) break
    }

    const [first, typed, bits] = [bitsOf(61.5), [59.9, '59.9'], bitsOf(59.9)]
    const [untyped, retyped] = [
      [null, `${bits}`],
      [bits, `${bits}`],
    ]
    for (const { told } of views[1]) {
      const laps = told.filter(({ id }) => id === LAP)
      expect(laps.map(({ reading }) => reading)).toEqual([
        [null, `${first}`],
        typed,
        retyped,
        untyped,
        typed,
        retyped,
        typed,
        retyped,
      ])
      expect(laps.filter(({ cause }) => cause !== 'snapshot')).toMatchObject([
        { cause: 'change', changeReadings: [typed, [61.5, '61.5']] },
      ])
    }
    for (const view of views.flat()) await view.close()
  })

  test.each(kits)("$name reads a stored copy offline, and opens one in 0.1.0's format", async (kit) => {
    const options = { filter: FILTERS[1], directory: mkdtempSync(join(scratch, 'view-')) }
    const readings = await truth(options.filter)
    const openOffline = async (offline: Map<string, Reading>) => {
      wire.setDown(true)
      const view = await watch(kit, options)
      await reaches(view, offline)
      wire.setDown(false)
      await eventually(() => expect(view.states).toContain('live'))
      await reaches(view, readings)
      await view.close()
    }
    await openOffline(new Map())
    await openOffline(readings)

    const file = join(options.directory, readdirSync(options.directory)[0])
    const { cursor, block, finalizedHeight, entries } = JSON.parse(readFileSync(file, 'utf8'))
    writeFileSync(file, JSON.stringify({ format: 1, cursor, block, finalizedHeight, entries }))
    await openOffline(new Map([...readings.keys()].map((id) => [id, [null, null]])))
    await openOffline(readings)
  })

  test('a view follows a stand-in that changes when the server restarts', async () => {
    const filter = { games: [OTHER] }
    const views = await Promise.all(kits.map((kit) => watch(kit, { filter })))
    for (const view of views) await reaches(view, await truth(filter))
    await serve(OTHER)
    const [coins] = (await truth(filter)).keys()
    for (const view of views) await reaches(view, new Map([[coins, [2 ** 32 - 1, '4294967295']]]))
  })
}
