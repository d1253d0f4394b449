// Needs PostgreSQL, and git's history back to 0.1.0.
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import WebSocket from 'ws'
import { clientOf, eventually } from '../support/client'
import { freePort } from '../support/cluster'
import { runCommand, startCommand } from '../support/command'
import { fixture } from '../support/node'
import { startRelay } from '../support/relay'
import { scratchDatabase, scratchNode } from '../support/scratch'
import { builtRelease } from './released'

const idsOf = (changes: { id: string }[]) => changes.map(({ id }) => id)

test('a subscriber misses and repeats nothing in a rolling upgrade from 0.1.0', async () => {
  const old = builtRelease('0.1.0')
  const database = await scratchDatabase('postgres', { isEmpty: true })
  const node = await scratchNode(fixture('random'), { from: 20 })

  async function launch(name: 'start' | 'serve', main?: string) {
    const port = await freePort()
    const command = startCommand([name, '--rpc', node.url, '--port', String(port), ...database.flags], { main })
    onTestFinished(async () => void (await command.stop('SIGKILL')))
    const url = `http://127.0.0.1:${port}`
    const status = async (path: string) => (await fetch(url + path)).status
    const answers = (path: string, wanted: number) => eventually(async () => expect(await status(path)).toBe(wanted))
    return { ...command, ...clientOf(url), url, port, status, answers }
  }

  const oldIndexer = await launch('start', join(old, 'lib/cli/main.js'))
  await oldIndexer.reach(node.heads)
  const oldServer = await launch('serve', join(old, 'lib/cli/main.js'))
  await oldServer.answers('/readyz', 200)

  // Games that shipped with 0.1.0's SDK, behind balancers: one on each process that will be replaced.
  const { Metasave } = createRequire(__filename)(join(old, 'sdk/typescript/dist/index.js'))
  async function subscribe(url: string) {
    const balancer = await startRelay(url)
    const client = new Metasave({ url: balancer.url.replace(/\/$/, ''), WebSocket })
    const [held, faults]: string[][] = [[], []]
    const onMessage = ({ kind, reset, changes }: any) => {
      if (reset) faults.push('reset')
      for (const id of idsOf(changes)) {
        if (kind === 'CHANGES') held.push(id)
        else if (held.pop() !== id) faults.push(`${kind} ${id}`)
      }
    }
    const feed = client.feed({}, { fromHeight: 0, onMessage, onError: (error: Error) => faults.push(error.message) })
    onTestFinished(() => (feed.close(), balancer.close()))
    return { held, faults, link: balancer.link }
  }
  const games = [await subscribe(oldIndexer.url), await subscribe(oldServer.url)]
  async function expectAllTold(by: Awaited<ReturnType<typeof launch>>) {
    await by.reach(node.heads)
    const stored = idsOf((await by.query('{ history(first: 5000) { changes { id } } }')).history.changes)
    for (const { held, faults } of games) await eventually(() => expect([faults, held]).toEqual([[], stored]), 60)
    return stored
  }

  const [indexer, server] = [await launch('start'), await launch('serve')]
  for (const each of [indexer, server]) {
    await each.answers('/healthz', 200)
    expect(await each.status('/readyz')).toBe(503)
  }
  // The old version's last block is one that a fork orphans.
  node.next(30)
  while (node.recording.block(node.heads.best.hash).isCanonical) node.next()
  const before = await expectAllTold(oldIndexer)

  games[0].link.port = indexer.port
  expect((await oldIndexer.stop()).status).toBe(0)
  node.next(30)
  await indexer.reach(node.heads)
  await server.answers('/readyz', 200)
  await expectAllTold(indexer)

  games[1].link.port = server.port
  expect((await oldServer.stop()).status).toBe(0)
  node.next(30)
  await expectAllTold(server)

  // Then the new server is replaced in its turn, and serves until its balancer has seen it fail.
  // Those 5 s pass in its own process, and the next steps need them.
  const stopped = server.stop()
  await server.answers('/readyz', 503)
  node.next(10)
  await expectAllTold(indexer)
  games[1].link.port = indexer.port
  expect((await stopped).status).toBe(0)
  while (!node.next(29).done) await indexer.reach(node.heads)
  const after = await expectAllTold(indexer)

  const fresh = await scratchDatabase('postgres')
  await runCommand(['index', '--replay', fixture('random'), ...fresh.flags])
  expect(after).toEqual(idsOf(await (await fresh.open()).query('select id from analytics.changes order by id')))
  expect(after.length).toBeGreaterThan(before.length)
})
