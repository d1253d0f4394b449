import type { Hex } from '../chain'
import { FalseProof, NoProofs } from '../errors'
import type { EndpointAddress } from '../rpc/address'
import type { Caller } from '../rpc/connection'
import { NodeFault, refusedAs } from '../rpc/faults'

/** What an endpoint has shown. One that is `barred` answers the method with an HTTP error, which ends the connection. */
const standings = new WeakMap<EndpointAddress, 'proves' | 'barred'>()

/** The items of a read proof, unchecked, as hex digits with no `0x`. Paths are such digits too, in pairs. */
export async function askProof(connection: Caller, paths: string[], at: Hex): Promise<string[]> {
  const { address } = connection
  const none = () => new NoProofs(`The node at ${address.label} gives no proofs of that state.`)
  if (standings.get(address) === 'barred') throw none()
  const keys = paths.map((path) => `0x${path}`)
  const answer = await connection
    .call<{ proof?: unknown } | null>('state_getReadProof', [keys, at])
    .catch((error: unknown) => {
      // Gateways turn a method down in many ways. From a node that has given proofs, these are passing faults.
      const isNew = !standings.has(address)
      if (isNew && error instanceof NodeFault && (error.status ?? 500) < 500) standings.set(address, 'barred')
      const isRefused = refusedAs(error, 'unsupported') || (isNew && refusedAs(error, 'other'))
      throw isRefused ? none() : error
    })
  if (answer === null) throw none()
  standings.set(address, 'proves')

  const { proof } = answer
  // A lookup visits at most one node for each digit, a root and a value.
  const most = paths.reduce((count, path) => count + path.length + 2, 0)
  if (!Array.isArray(proof) || proof.length > most || proof.some((item) => typeof item !== 'string'))
    throw new FalseProof(address.label, `a proof of block ${at} that is malformed or too long`)
  return (proof as Hex[]).map((item) => item.slice(2).toLowerCase())
}
