import { readdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { fixture } from '../support/node'
import { scratchDirectory, scratchNode } from '../support/scratch'

test("monitor serves a node's routes and metrics by the file's settings, with no database, until SIGTERM", async () => {
  const [node, cwd] = [await scratchNode(fixture('release-2022')), scratchDirectory()]
  writeFileSync(join(cwd, 'metasave.toml'), '[api]\nkeys = ["open"]\norigins = ["https://ops.example"]')
  const monitor = startCommand(['monitor', '--rpc', node.url, '--port', '0'], { cwd })
  onTestFinished(async () => void (await monitor.stop('SIGKILL')))
  const [, url, port] = await monitor.says(/Monitoring at (\S+:(\d+))\/metrics/)
  const get = (path: string, headers = {}) => fetch(`${url}${path}?apiKey=open`, { headers })

  await eventually(async () => expect(await (await get('/metrics')).text()).toMatch(/^chain_best_block{.*} 30$/m))
  expect(await (await get('/api/rpc/chain/getFinalizedHead')).json()).toEqual({ result: node.heads.finalized.hash })
  expect((await fetch(`${url}/metrics`)).status).toBe(401)
  expect((await get('/metrics', { origin: 'https://other.example' })).status).toBe(403)

  expect(await runCommand(['monitor', '--rpc', node.url, '--port', port])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining(`error: Port ${port} on 127.0.0.1 is in use.`),
  })
  expect(await monitor.stop()).toMatchObject({ status: 0, stdout: '' })
  expect(readdirSync(cwd)).toEqual(['metasave.toml'])
})
