import { pathToFileURL } from 'node:url'
import { messageOf } from '../errors'
import { log } from '../log'
import { packagePath } from '../package'

export const DEMO_GAMES = { shooter: 1, platformer: 0 }
export const DEMO_ACTIONS = ['kill', 'death', 'coin'] as const

/** What `examples/demo/bots.mjs` gives. */
export interface Demo {
  actions: Record<(typeof DEMO_ACTIONS)[number], (player: string) => Promise<void>>
  close(): Promise<void>
}

export interface DemoOptions {
  api: { url: string; apiKey?: string }
  rpc: string
  /** The bots' pause between turns. */
  turnMs?: number
}

/** The games are examples, and reach the chain and the API as anyone's would. */
export async function startDemo(options: DemoOptions): Promise<Demo> {
  const bots = (await import(pathToFileURL(packagePath('examples', 'demo', 'bots.mjs')).href)) as {
    startDemo(options: object): Promise<Demo>
  }
  let lastWarning = ''
  function onError(error: unknown): void {
    // A bot that has lost its permission fails in the same way at every turn, but for the block's number.
    const kind = messageOf(error).replace(/0x[0-9a-f]+|\d+/g, '')
    if (kind !== lastWarning) log.warn(`A demo game could not write: ${messageOf(error)}`)
    lastWarning = kind
  }
  return bots.startDemo({ ...options, say: (line: string) => log.info(line), onError })
}
