import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { Metasave } from 'metasave-indexer/client'
import { expect } from 'vitest'
import { eventually } from '../support/client'
import { freePort } from '../support/cluster'
import { createTestDatabase, queryAt, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { entryId, expectTruthAt, Mirror, truthAt } from '../support/truth'

const TURNS = 24
/** The views whose rows belong to one block each. */
const HISTORIES = ['changes', 'authority_changes', 'blocks', 'extrinsics', 'events', 'calls']

interface World {
  nodes: TestNode[]
  database: TestDatabase
  pollers: Map<Mirror, object>
  service: TestService
  restart(whileDown?: () => void): Promise<void>
}

const stepAll = (nodes: TestNode[], count: number) => nodes.map((node) => node.next(count))[0]

/** Ends transactions where they stand, as a crash of either side would. */
async function cutDatabase({ settings }: TestDatabase): Promise<void> {
  if (!('url' in settings)) return
  const others = 'datname = current_database() and pid <> pg_backend_pid()'
  await queryAt(settings.url, `select pg_terminate_backend(pid) from pg_stat_activity where ${others}`)
}

/** `n` is the turn's own random number. Nothing here waits for the index, so faults strike in the middle of its work. */
const EVENTS: Record<string, (world: World, n: number) => unknown> = {
  pause: (_, n) => sleep(n % 150),
  leap: ({ nodes }, n) => stepAll(nodes, 1 + (n % 6)),
  dropSockets: ({ nodes }, n) => nodes[n % 2].drop(),
  throttle: ({ nodes }, n) => (nodes[n % 2].faults.throttle = 1 + (n % 3)),
  slowDown: ({ nodes }, n) => (nodes[n % 2].faults.latency = n % 23),
  shrinkReplies: ({ nodes }, n) => (nodes[n % 2].faults.maxBatch = 4 + (n % 50)),
  falseProofs: async ({ nodes }, n) => {
    nodes[n % 2].faults.tamper = (method, result) =>
      method === 'state_getReadProof' ? { ...result, proof: result.proof.slice(1) } : result
    stepAll(nodes, 1)
    await sleep(n % 100)
    nodes[n % 2].faults.tamper = undefined
  },
  nodeOutage: async ({ nodes }, n) => {
    await nodes[n % 2].stop()
    stepAll(nodes, 2)
    await sleep(n % 100)
    await nodes[n % 2].resume()
  },
  cutDatabase: ({ database }) => cutDatabase(database),
  crash: async (world, n) => {
    await cutDatabase(world.database)
    await world.restart(() => stepAll(world.nodes, n % 3 === 0 ? 45 : 3))
  },
  restart: (world) => world.restart(),
  poll: ({ pollers, service }) =>
    Promise.all([...pollers].map(([mirror, request]) => mirror.poll(service, request).catch(passing))),
}
const WEIGHTED = [...Object.keys(EVENTS), ...Array(7).fill('pause'), ...Array(4).fill('poll')]

/** A client tries again later after these. Any other error is a fault of ours. */
function passing(error: any): void {
  if (!(error instanceof TypeError) && !['DATABASE_UNAVAILABLE', 'SHUTTING_DOWN'].includes(error.code)) throw error
}

/** The seed fixes the order of events. Where each strikes within the service's work is up to the machine. */
export async function simulate(seed: number, undisturbed: TestService): Promise<void> {
  const [start, ...turns] = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 1 + 2 * TURNS })
  const nodes = await Promise.all([0, 1].map(() => startTestNode(fixture('hidden'), { from: 1 + (start % 230) })))
  const [database, port] = [await createTestDatabase(), await freePort()]
  const settings = { source: { rpc: nodes.map((node) => node.url) }, port, prove: 'every-block' as const }
  const open = () => startTestService({ database, settings })
  const world: World = {
    nodes,
    database,
    pollers: new Map([
      [new Mirror(), {}],
      [new Mirror(), { finality: 'FINALIZED' }],
    ]),
    service: await open(),
    async restart(whileDown) {
      await this.service.close()
      await this.service.finished
      whileDown?.()
      this.service = await open()
    },
  }
  await world.service.reach(nodes[0].heads)
  const { view, told, faults } = openLiveView(world.service.url)
  try {
    await view.ready
    for (let turn = 0; turn < TURNS; turn++) {
      stepAll(nodes, 1)
      await EVENTS[WEIGHTED[turns[2 * turn] % WEIGHTED.length]](world, turns[2 * turn + 1])
    }
    const { recording } = nodes[0]
    let heads = nodes[0].next(0)
    while (!recording.block(heads.best.hash).isCanonical) heads = stepAll(nodes, 1)
    await world.service.reach(heads)

    const { entries } = truthAt(recording, heads.best.hash)
    await eventually(() => expect(told).toEqual(entries))
    expect(faults).toEqual([])
    for (const [mirror, request] of world.pollers) {
      await eventually(() => mirror.poll(world.service, request))
      mirror.expectToHold('finality' in request ? truthAt(recording, heads.finalized.hash).entries : entries)
    }
    await expectTruthAt(world.service, recording, [heads.finalized.height, heads.best.height])
    expect((await world.service.query('{ status { provedFrom } }')).status.provedFrom).toBe(0)
    for (const name of HISTORIES) {
      const text = `select (to_jsonb(t) - 'finalized')::text as row from analytics.${name} t where height <= ${heads.best.height} order by 1`
      expect(await world.service.database.query(text), name).toEqual(await undisturbed.database.query(text))
    }
  } finally {
    await view.close()
    await world.service.close()
    await Promise.all([database.drop(), ...nodes.map((node) => node.close())])
  }
}

/** `told` is kept from callbacks alone. A second snapshot would hide a lost change, so it counts as a fault. */
function openLiveView(url: string) {
  const [told, faults] = [new Map<string, string>(), [] as string[]]
  let hasSeenChange = false
  const view = new Metasave({ url: `${url}/graphql`, retry: { minMs: 20, maxMs: 300 } }).live(
    {},
    {
      onChange(update) {
        const id = entryId(update)
        const isOutOfStep = update.change ? update.change.previous?.hex !== told.get(id) : hasSeenChange
        if (isOutOfStep) faults.push(`${update.cause} of ${id}`)
        hasSeenChange ||= update.change !== null
        if (update.value) told.set(id, update.value.hex)
        else told.delete(id)
      },
    },
  )
  return { view, told, faults }
}
