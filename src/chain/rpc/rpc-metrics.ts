import { Counter } from 'prom-client'
import { metrics } from '../../metrics'

export const rpcCalls = new Counter({
  name: 'metasave_rpc_calls_total',
  help: 'JSON-RPC calls sent to an endpoint.',
  labelNames: ['endpoint'],
  registers: [metrics],
})

export const rpcErrors = new Counter({
  name: 'metasave_rpc_errors_total',
  help: 'Failed connections and refused JSON-RPC messages, by endpoint and kind.',
  labelNames: ['endpoint', 'kind'],
  registers: [metrics],
})

/** A series must exist at 0 before its first rise can be seen. */
export function declareEndpoint(endpoint: string): void {
  for (const kind of ['connection', 'timeout', 'http', 'protocol', 'rate_limit', 'false_proof'])
    rpcErrors.inc({ endpoint, kind }, 0)
}
