import { Counter, Gauge, Histogram } from 'prom-client'
import { metrics } from '../metrics'

const registers = [metrics]

export const requestSeconds = new Histogram({
  name: 'metasave_api_request_seconds',
  help: 'Time to answer a GraphQL query or mutation, by its first field. `feed` is the long poll.',
  labelNames: ['field'],
  buckets: [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
  registers,
})

export const subscribers = new Gauge({
  name: 'metasave_api_subscribers',
  help: 'Open subscriptions.',
  labelNames: ['transport'],
  registers,
})

export const errorsTotal = new Counter({
  name: 'metasave_api_errors_total',
  help: 'Errors given to clients.',
  labelNames: ['code'],
  registers,
})
