// The chain's own thread, so that no block, however large, holds up the API. `index.ts` starts and ends it.
import type { AddressInfo } from 'node:net'
import { parentPort, workerData } from 'node:worker_threads'
import { loadBlake2 } from '../decode/blake2'
import { messageOf, UserError } from '../errors'
import { Archive } from './archive'
import { Author } from './author'
import { BlockTries } from './block-tries'
import { journalIn } from './folder'
import type { DevChainOptions, Pace } from './options'
import { Precheck } from './precheck'
import { allMethods } from './rpc/methods'
import { listen } from './rpc/server'
import { Runtime } from './runtime'

export type ThreadData = DevChainOptions & Pace & { host: string }

export type ThreadMessage =
  | { kind: 'ready'; port: number; genesisHash: string; startHeight: number }
  | { kind: 'failed'; code: string; message: string }

const post = (message: ThreadMessage) => parentPort!.postMessage(message)

function fail(error: unknown): void {
  if (error instanceof UserError) return post({ kind: 'failed', code: error.code, message: error.message })
  const message = `The development chain stopped: ${messageOf(error)}. Start it again; if this recurs, use --reset.`
  post({ kind: 'failed', code: 'DEV_CHAIN_FAILED', message })
}

async function run({ directory, host, port, startTime, ...pace }: ThreadData): Promise<void> {
  await loadBlake2()
  const archive = new Archive(journalIn(directory))
  const tries = new BlockTries(archive)
  const runtime = await Runtime.open(archive, tries)
  const author = new Author(archive, runtime, await Precheck.create(archive, runtime), pace, fail)
  const server = await listen(allMethods({ archive, tries, runtime, author }), host, port)
  const { height: startHeight } = await author.start(startTime)
  post({
    kind: 'ready',
    port: (server.address() as AddressInfo).port,
    genesisHash: archive.atHeight(0)!.hash,
    startHeight,
  })
}

process.on('uncaughtException', fail)
run(workerData as ThreadData).catch(fail)
