import { Gauge } from 'prom-client'
import { metrics } from '../../metrics'
import type { WatchedNode } from '../watched-node'
import { CHAIN_GAUGES, type Sample } from './chain-gauges'

/** Samples by the gauge's key. */
export type Reading = Record<string, Sample[]>

const readings = new Map<WatchedNode, Reading>()
const gauges = Object.entries(CHAIN_GAUGES).map(([key, { help, labels = [] }]) => ({
  key,
  gauge: new Gauge({ name: `chain_${key}`, help, labelNames: ['endpoint', ...labels], registers: [] }),
}))

/** Replaces what `/metrics` tells of a node. A gauge that no node has is left out altogether. */
export function post(node: WatchedNode, reading: Reading | undefined): void {
  if (reading) readings.set(node, reading)
  else readings.delete(node)
  for (const { key, gauge } of gauges) {
    gauge.reset()
    metrics.removeSingleMetric(`chain_${key}`)
    for (const [{ label: endpoint }, { [key]: samples = [] }] of readings) {
      for (const [value, labels] of samples) gauge.set({ endpoint, ...labels }, value)
      if (samples.length > 0) metrics.registerMetric(gauge)
    }
  }
}
