import { expect, onTestFinished, test } from 'vitest'
import { startDemo } from '../../src/devnet/demo'
import { Writer } from '../../src/writer'
import { eventually } from '../support/client'
import { startTestDev } from '../support/dev'

const NEVER_MS = 3_600_000
const MANIFEST = { route: 'INTERNAL', key: '$manifest' } as const

test('the demo publishes a manifest once, on a kept chain too, and leaves the user’s alone', async () => {
  const dev = await startTestDev({ finalityMs: 100 })
  const connect = (signer: object) => Writer.connect({ rpc: dev.rpcUrl, ...signer })
  const writers = await Promise.all([{ account: 'Alice' }, { account: 'Bob' }, { secret: '//Shooter' }].map(connect))
  onTestFinished(() => Promise.all(writers.map((writer) => writer.close())).then(dev.close))
  const [alice, bob, shooter] = writers

  /** Starts the demo, and gives the manifests' changes and the games' names once its first write is indexed. */
  async function afterStart() {
    const demo = await startDemo({ api: { url: dev.url }, rpc: dev.rpcUrl, turnMs: NEVER_MS })
    await demo.actions.death('')
    await demo.close()
    const at = `at: { including: "${(await alice.state()).block.hash}" }`
    await dev.query(`{ block(${at}) { height } }`)
    const { history, games } = await dev.query(
      '{ history(filter: { keys: ["$manifest"] }) { changes { game } } games(orderBy: number_ASC) { name } }',
    )
    return { written: history.changes.map(({ game }: any) => game), names: games.map(({ name }: any) => name) }
  }

  // As 0.1.0 left it, the shooter's server has its access and no manifest.
  await bob.addAuthority({ game: 1, account: shooter.address, access: 'EXTERNAL' })
  await alice.set({ game: 0, ...MANIFEST, value: { json: { format: 1, name: 'Mine', keys: [] } } })
  await eventually(async () => expect((await dev.query('{ manifest(game: 0) { name } }')).manifest).not.toBeNull())
  expect(await afterStart()).toEqual({ written: [0, 1], names: ['Mine', 'Shooter'] })
  expect((await dev.query('{ world(game: 1, keys: ["Deaths"]) { data } }')).world).toEqual([{ data: 1 }])

  const { block } = await alice.remove({ game: 0, ...MANIFEST })
  await dev.query(`{ block(at: { including: "${block.hash}" }) { height } }`)
  expect(await afterStart()).toEqual({ written: [0, 1, 0], names: [null, 'Shooter'] })
})
