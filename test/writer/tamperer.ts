import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import type { TestChain } from '../../src/testing'
import type { Proof } from '../sdk/proof-vectors'

export type Tamper = (proof: Proof) => Proof

/** A server between a game and a test's own indexer, which passes each proof through `tamper`. */
export async function startTamperer(indexer: TestChain) {
  const server = createServer(async (request, response) => {
    const { query, variables } = JSON.parse(Buffer.concat(await request.toArray()).toString())
    const proofs = Object.entries<Proof>(await indexer.query(query, variables))
    const data = Object.fromEntries(proofs.map(([alias, proof]) => [alias, tamperer.tamper(proof)]))
    response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }))
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const tamperer = {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    tamper: ((proof) => proof) as Tamper,
    close: () => server.close().closeAllConnections(),
  }
  return tamperer
}
