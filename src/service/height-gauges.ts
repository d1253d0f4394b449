import { Gauge } from 'prom-client'
import { blocksIn, type Gap } from '../heads/gaps'
import { metrics } from '../metrics'

/** A height is null while the index is empty, or no node has been heard. */
export interface Heights {
  first: number | null
  best: number | null
  finalized: number | null
  chain: number | null
  gaps: Gap[]
  provedFrom: number | null
}

const GAUGES: [name: string, help: string, value: (heights: Heights) => number | null][] = [
  ['metasave_first_height', 'Where history begins. Pruning raises it.', ({ first }) => first],
  ['metasave_best_height', 'The best indexed block.', ({ best }) => best],
  ['metasave_finalized_height', 'The last indexed block that is final.', ({ finalized }) => finalized],
  [
    'metasave_lag_blocks',
    "How far the index is behind the node's best block.",
    ({ best, chain }) => (chain === null ? null : Math.max(0, chain - (best ?? 0))),
  ],
  ['metasave_gaps', 'Runs of blocks that the index went on without.', ({ gaps }) => gaps.length],
  ['metasave_gap_blocks', 'The blocks in those gaps.', ({ gaps }) => blocksIn(...gaps)],
  [
    'metasave_proved_from_height',
    'From here on each block is proved on its own. Absent where the best is not.',
    ({ provedFrom }) => provedFrom,
  ],
  ['sqd_processor_last_block', "The best indexed block, under Subsquid's name.", ({ best }) => best],
  ['sqd_processor_chain_height', "The node's best block.", ({ chain }) => chain],
]

/** They tell of the database and not of this process, so a standby or a `serve` reports them as the indexer does. */
export function registerHeightGauges(read: () => Heights): void {
  for (const [name, help, value] of GAUGES) {
    metrics.removeSingleMetric(name)
    new Gauge({
      name,
      help,
      registers: [metrics],
      collect() {
        const known = value(read())
        if (known === null) this.remove()
        else this.set(known)
      },
    })
  }
}
