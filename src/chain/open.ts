import { UserError } from '../errors'
import { log } from '../log'
import type { Chain } from './chain'
import type { ChainOptions, ChainSource } from './settings'

/** Does not wait for a node. A recording is read and checked whole, so that a damaged one changes nothing. */
export async function openChain(source: ChainSource, options: ChainOptions = {}): Promise<Chain> {
  if ('rpc' in source) {
    const { NodeChain } = await import('./rpc/node-chain.js')
    return new NodeChain(source, options)
  }
  const { replay: file, speed } = source
  if (speed !== undefined && !(speed > 0)) throw new UserError('BAD_SETTING', `--speed must be above 0, not ${speed}.`)
  const { loadRecording } = await import('./recording/load.js')
  const { RecordedChain } = await import('./recording/recorded-chain.js')
  const recording = await loadRecording(file)
  if (recording.isInterrupted) {
    log.warn(`The recording ${file} was interrupted. It is usable up to block ${recording.tip.height}.`)
  }
  return new RecordedChain(recording, { speed, playFrom: options.playFrom })
}
