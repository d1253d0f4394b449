import { readdirSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { clientOf } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { fixture } from '../support/node'
import { scratchDatabase, scratchDirectory, scratchNode } from '../support/scratch'

test.each([
  [['sql', 'select 1', '--dbb=postgres://studio:SECRET@db.test/saves'], "unknown option '--dbb="],
  [['sql', 'select 1', '--data', 'postgres://studio:SECRET@db.test/saves'], '--data: expected a path'],
  [['index', '--replay', 'wss://node.test/SECRET'], '--replay: expected a path'],
])('a URL in the wrong place is not repeated: %j', async (args, complaint) => {
  const cwd = scratchDirectory()
  const { status, stderr } = await runCommand(args, { cwd })
  expect([status, stderr, readdirSync(cwd)]).toEqual([1, expect.stringContaining(complaint), []])
  expect(stderr).not.toContain('SECRET')
})

test('a service shows no key or password in its log or on a route, and outlives whoever reads its log', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(fixture('release-2022'), { from: 5 })]
  const rpc = `${node.url.replace('//', '//studio:SECRET@')}/SECRET?key=SECRET`
  const env = { RPC_HEADERS: 'x-api-key: SECRET', DB_PASS: 'SECRET' }
  const service = startCommand(['start', '--rpc', rpc, '--port', '0', ...database.flags], { env })
  onTestFinished(async () => void (await service.stop('SIGKILL')))
  const [url] = await service.says(/http:\/\/127\.0\.0\.1:\d+/)
  await clientOf(url).reach(node.heads)

  const read = async (path: string) => (await fetch(url + path)).text()
  const paths = ['/metrics', '/readyz', ...Object.keys(JSON.parse(await read('/api/openapi.json')).paths)]
  const whileUp = await Promise.all(paths.map(read))
  await node.stop()
  await service.says(/Lost the node/)
  const whileDown = await Promise.all(paths.map(read))
  expect([...whileUp, ...whileDown, service.printed.stderr].join('\n')).not.toContain('SECRET')

  // A write to this pipe now fails, as one to a file does on a full disk.
  service.child.stderr.destroy()
  await node.resume()
  await clientOf(url).reach(node.next(1000))
  expect(await service.stop()).toMatchObject({ status: 0 })
})
