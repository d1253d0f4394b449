import type { Hex } from '../chain'
import { FalseProof, NoProofs } from '../errors'
import type { EndpointAddress } from '../rpc/address'
import type { Caller } from '../rpc/connection'
import { NodeFault, refusedAs } from '../rpc/faults'

const FAULTS_FORGIVEN = 2
/** How long a node that has given proofs may fail to, and how long one that keeps failing is left alone. */
const [PATIENCE, REST] = [10_000, 60_000]

/** Gateways turn a method down in many ways, also by HTTP errors and by silence. Only their number tells them from faults. */
class Standing {
  hasProved = false
  /** Since the last proof. Requests that lose one connection share one fault. */
  private readonly faults = new Set<unknown>()
  private failingSince = 0
  private restsUntil = 0

  get isResting(): boolean {
    return performance.now() < this.restsUntil
  }

  noteProof(): void {
    this.hasProved = true
    this.faults.clear()
  }

  noteFault(fault: unknown): void {
    const now = performance.now()
    if (this.faults.size === 0) this.failingSince = now
    if (this.faults.size <= FAULTS_FORGIVEN) this.faults.add(fault)
    const isLasting = !this.hasProved || now - this.failingSince > PATIENCE
    if (this.faults.size > FAULTS_FORGIVEN && isLasting) this.restsUntil = now + REST
  }
}

const standings = new WeakMap<EndpointAddress, Standing>()

/** The items of a read proof, unchecked, as hex digits with no `0x`. Paths are such digits too, in pairs. */
export async function askProof(connection: Caller, paths: string[], at: Hex): Promise<string[]> {
  const { address } = connection
  const standing = standings.get(address) ?? new Standing()
  standings.set(address, standing)
  const none = () => new NoProofs(`The node at ${address.label} gives no proofs of that state.`)
  if (standing.isResting) throw none()
  const keys = paths.map((path) => `0x${path}`)
  const answer = await connection
    .call<{ proof?: unknown } | null>('state_getReadProof', [keys, at])
    .catch((error: unknown) => {
      const isOther = refusedAs(error, 'other')
      if (refusedAs(error, 'unsupported') || (isOther && !standing.hasProved)) throw none()
      // The side line finds out whether a request is to blame for a connection that is merely lost.
      if (isOther || (error instanceof NodeFault && error.kind !== 'connection' && error.kind !== 'rate_limit'))
        standing.noteFault(error)
      throw error
    })
  if (answer === null) throw none()
  standing.noteProof()

  const { proof } = answer
  // A lookup visits at most one node for each digit, a root and a value.
  const most = paths.reduce((count, path) => count + path.length + 2, 0)
  if (!Array.isArray(proof) || proof.length > most || proof.some((item) => typeof item !== 'string'))
    throw new FalseProof(address.label, `a proof of block ${at} that is malformed or too long`)
  return (proof as Hex[]).map((item) => item.slice(2).toLowerCase())
}

/** For a node that sent `what`. A fork by Chopsticks does not lie: it makes no claim that its state roots are true. */
export async function blame(connection: Caller, what: string): Promise<FalseProof | NoProofs> {
  const { label } = connection.address
  const offered = await connection.call<{ methods: string[] }>('rpc_methods').catch(() => undefined)
  return offered?.methods.includes('dev_getReadProof')
    ? new NoProofs(`The node at ${label} is a fork by Chopsticks, whose state roots are not true.`)
    : new FalseProof(label, what)
}
