import { existsSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { freePort } from '../support/cluster'
import { runCommand } from '../support/command'
import { fixture } from '../support/node'
import { scratchDatabase, scratchDirectory, scratchNode } from '../support/scratch'

test('verify and record give up on a node that never answers', async () => {
  const [database, cwd] = [await scratchDatabase(), scratchDirectory()]
  const node = await scratchNode(fixture('release-2022'), { mute: true })
  writeFileSync(join(cwd, 'metasave.toml'), '[node]\ntimeout = 0.5')
  await runCommand(['index', '--replay', fixture('release-2022'), '--to', '2', ...database.flags])

  for (const command of [
    ['verify', ...database.flags],
    ['record', 'chain.jsonl.gz'],
  ]) {
    expect(await runCommand([...command, '--rpc', node.url], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('within 0.5 s. Start it, or name one with --rpc. [NODE_UNAVAILABLE]'),
    })
  }
  expect(existsSync(join(cwd, 'chain.jsonl.gz'))).toBe(false)

  Object.assign(node.faults, { mute: false, onlyHost: 'localhost:9944' })
  expect(await runCommand(['record', join(cwd, 'chain.jsonl.gz'), '--rpc', node.url])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/No node lets us in .*--rpc-cors all.*\[NODE_UNAVAILABLE\]/),
  })
})

test.each([[['manifest', 'show', '1']], [['watch']]])('%j says why it cannot reach the server', async (command) => {
  const port = await freePort()
  expect(await runCommand([...command, '--url', `http://127.0.0.1:${port}`])).toMatchObject({
    status: 1,
    // From Node.js 22 on, a feed uses a WebSocket, which gives no reason.
    stderr: expect.stringMatching(`:${port}/graphql (\\(ECONNREFUSED\\)|failed)\\. .* --url\\. \\[UNREACHABLE]`),
  })
})
