import { Gauge } from 'prom-client'
import { coalesced } from '../../async/coalesced'
import { metrics } from '../../metrics'
import type { ApiPart } from '../../request/api-part'
import { readStates } from './states'

const gauge = (name: string, help: string) => new Gauge({ name, help, labelNames: ['squid'], registers: [metrics] })
const heights = gauge('metasave_squid_height', 'The last block that a squid is done with.')
const failures = gauge('metasave_squid_failed', '1 while a squid is stopped by a failure.')

/** They tell of the database, so a `serve` reports them as the indexer does. */
export const gaugesApi: ApiPart = {
  start({ database, signal }) {
    const read = coalesced(async () => {
      const states = await readStates(database.unlimited)
      heights.reset()
      failures.reset()
      for (const { name: squid, height, state } of states.filter((each) => each.state !== 'STOPPED')) {
        if (height !== null) heights.set({ squid }, height)
        failures.set({ squid }, Number(state === 'FAILED'))
      }
    })
    // The head's watch reports a database that is down.
    const look = () => void read().catch(() => {})
    signal.addEventListener('abort', database.onCommit(look))
    look()
  },
}
