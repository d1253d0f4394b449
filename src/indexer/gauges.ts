import { Counter, Gauge } from 'prom-client'
import { metrics } from '../metrics'

const gauge = (name: string, help: string) => new Gauge({ name, help, registers: [metrics] })

const best = gauge('metasave_best_height', 'The best indexed block.')
const finalized = gauge('metasave_finalized_height', 'The last indexed block that is final.')
const lag = gauge('metasave_lag_blocks', "How far the index is behind the node's best block.")
const squidBest = gauge('sqd_processor_last_block', "The best indexed block, under Subsquid's name.")
const squidChain = gauge('sqd_processor_chain_height', "The node's best block.")

export const forksTotal = new Counter({
  name: 'metasave_forks_total',
  help: 'Forks that undid indexed blocks.',
  registers: [metrics],
})

export function reportHeights(bestHeight: number, finalizedHeight: number, chainHeight: number): void {
  best.set(bestHeight)
  squidBest.set(bestHeight)
  finalized.set(finalizedHeight)
  squidChain.set(chainHeight)
  lag.set(Math.max(0, chainHeight - bestHeight))
}
