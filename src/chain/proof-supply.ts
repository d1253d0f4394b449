import { log } from '../log'
import type { Chain, Hex } from './chain'
import type { NoProofs } from './errors'

const MOST_PASSED = 1024

/** Turns that come ever more rarely, while they fail. */
class Turns {
  failures = 0
  private toPass = 0

  take(): boolean {
    return this.toPass-- <= 0
  }

  fail(): void {
    this.toPass = Math.min(MOST_PASSED, 2 ** this.failures++ - 1)
  }
}

/** What a chain would not prove, and when to ask again, since a later block may do better. A turn is a batch of blocks. */
export class ProofSupply {
  private static readonly ofChains = new WeakMap<Chain, ProofSupply>()
  private readonly proofs = new Turns()
  private readonly holes = new Set<Hex>()
  private readonly mending = new Turns()

  private constructor(private readonly chain: Chain) {}

  static of(chain: Chain): ProofSupply {
    if (!this.ofChains.has(chain)) this.ofChains.set(chain, new ProofSupply(chain))
    return this.ofChains.get(chain)!
  }

  takeTurn(): boolean {
    return this.proofs.take()
  }

  noteRefusal(height: number, { message }: NoProofs): void {
    if (this.proofs.failures === 0) {
      log.warn(
        `No proofs from block ${height} on, so a write that no call or event shows can be missed. ${message} [NO_PROOFS]`,
      )
    }
    this.proofs.fail()
  }

  noteProof(height: number): void {
    if (this.proofs.failures > 0) log.info(`There are proofs again at block ${height}.`)
    this.proofs.failures = 0
  }

  noteHole(height: number, hole: Hex): void {
    if (this.holes.size === 0) {
      log.warn(
        `Block ${height} is proved only in part, since a proof is too big for the node to send. ` +
          'Raise its --rpc-max-response-size. [REPLY_TOO_BIG]',
      )
    }
    this.holes.add(hole)
  }

  /** Whether the block can prove all that was too big before. It takes a turn. */
  async areHolesGone(at: Hex): Promise<boolean> {
    if (!this.mending.take()) return false
    // Also after a success: a node that refuses now and then must not have the whole pallet read each time.
    this.mending.fail()
    for (const prefix of this.holes) {
      for await (const { hole } of this.chain.changes({ prefixes: [prefix], since: null, at })) if (hole) return false
    }
    this.holes.clear()
    return true
  }
}
