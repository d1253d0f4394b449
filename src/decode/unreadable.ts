import { Counter } from 'prom-client'
import { log } from '../log'
import { metrics } from '../metrics'
import type { Block } from './block'

const unreadableTotal = new Counter({
  name: 'metasave_unreadable_total',
  help: 'Extrinsics, and lists of events, that could not be decoded and were kept raw.',
  labelNames: ['kind'],
  registers: [metrics],
})
unreadableTotal.inc({ kind: 'extrinsic' }, 0)
unreadableTotal.inc({ kind: 'events' }, 0)

/** A wrong types bundle spoils every block, so after this many lines only each thousandth is logged. */
const LOGGED_IN_FULL = 20

/** Logs and counts what could not be read. */
export class UnreadableLog {
  private count = 0

  add({ height, unreadable, runtime }: Block): void {
    for (const { kind, index, reason } of unreadable) {
      unreadableTotal.inc({ kind: kind.toLowerCase() })
      if (++this.count > LOGGED_IN_FULL && this.count % 1000 !== 0) continue
      const what =
        kind === 'EVENTS' ? `the events of block ${height} from number ${index} on` : `extrinsic ${height}-${index}`
      const hint = runtime.metadata.__kind === 'V14' ? '' : ' This runtime may need a types bundle (--types).'
      log.warn(`Cannot read ${what}: ${reason}. See analytics.unreadable (${this.count} in this run).${hint}`)
    }
  }
}
