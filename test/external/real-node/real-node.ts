import { execFileSync, spawn, type ChildProcess } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { BlockId, Heads } from '../../../src/chain/chain'
import { CODE_KEY } from '../../../src/chain/well-known-keys'
import { execute } from '../../../src/devnet/executor'
import { packagePath } from '../../../src/package'
import { eventually } from '../../support/client'

export const WASM = readFileSync(packagePath('devnet', 'runtime.wasm'))

export type RealNode = Awaited<ReturnType<typeof startRealNode>>

/** The development chain's genesis, as a raw chain specification. */
async function chainSpec(): Promise<object> {
  const code = `0x${WASM.toString('hex')}`
  const { diff } = await execute(code, { get: () => null, keys: () => [] }, 'DevChainApi_build_genesis', '0x')
  const top = Object.fromEntries([...diff.filter(([, value]) => value !== null), [CODE_KEY, code]])
  return {
    name: 'Real',
    id: 'real',
    chainType: 'Development',
    bootNodes: [],
    properties: { ss58Format: 42, tokenDecimals: 12, tokenSymbol: 'UNIT' },
    genesis: { raw: { top, childrenDefault: {} } },
  }
}

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** The node of devnet/node, with any of a Substrate node's flags. It makes and finalizes blocks only when it is told to. */
export async function startRealNode(flags: string[]) {
  const build = packagePath('devnet', 'node', 'build.sh')
  const binary = execFileSync(build, { stdio: ['ignore', 'pipe', 'inherit'], encoding: 'utf8' }).trim()
  const [directory, port] = [mkdtempSync(join(tmpdir(), 'metasave-real-node-')), await freePort()]
  const spec = join(directory, 'spec.json')
  writeFileSync(spec, JSON.stringify(await chainSpec()))
  const httpUrl = `http://127.0.0.1:${port}`

  /** With none of the product's code. */
  async function call(method: string, ...params: unknown[]): Promise<any> {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
    const response = await fetch(httpUrl, { method: 'POST', headers: { 'content-type': 'application/json' }, body })
    const { result, error } = (await response.json()) as any
    if (error) throw new Error(`${method}: ${JSON.stringify(error)}`)
    return result
  }

  let child: ChildProcess
  let ended: Promise<unknown>
  const kill = () => child.kill('SIGKILL')
  async function start(more: string[] = []): Promise<void> {
    const place = ['--base-path', directory, '--rpc-port', `${port}`, '--no-prometheus', '--no-telemetry']
    child = spawn(binary, [spec, ...place, ...flags, ...more], { stdio: ['ignore', 'ignore', 'pipe'] })
    ended = once(child, 'close')
    let log = ''
    child.stderr!.on('data', (chunk) => (log = (log + chunk).slice(-2000)))
    await eventually(() => child.exitCode !== null || call('system_health'))
    if (child.exitCode !== null) throw new Error(`The node has exited:\n${log}`)
  }
  process.once('exit', kill)
  await start()

  const idOf = async (hash: string): Promise<BlockId> => ({
    height: Number((await call('chain_getHeader', hash)).number),
    hash,
  })
  return {
    url: `ws://127.0.0.1:${port}`,
    httpUrl,
    call,
    /** A block with what the pool holds, on the best block or on `parent`. */
    seal: async (parent?: BlockId) => idOf((await call('engine_createBlock', true, false, parent?.hash ?? null)).hash),
    finalize: ({ hash }: BlockId) => call('engine_finalizeBlock', hash, null),
    heads: async (): Promise<Heads> => ({
      best: await idOf(await call('chain_getBlockHash')),
      finalized: await idOf(await call('chain_getFinalizedHead')),
    }),
    /** On the same database and port, with these flags added. */
    async restart(more: string[]): Promise<void> {
      child.kill('SIGINT')
      await ended
      await start(more)
    },
    async close(): Promise<void> {
      process.off('exit', kill)
      kill()
      await ended
      rmSync(directory, { recursive: true, force: true })
    },
  }
}
