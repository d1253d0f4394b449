import { log } from '../log'
import type { Chain } from './chain'
import type { NoProofs } from './errors'

const MOST_PASSED = 1024

/** When to ask a chain for proofs. After a refusal it is asked ever more rarely, since a later block may have them. */
export class ProofSupply {
  private static readonly ofChains = new WeakMap<Chain, ProofSupply>()
  private refusals = 0
  private turnsToPass = 0

  static of(chain: Chain): ProofSupply {
    if (!this.ofChains.has(chain)) this.ofChains.set(chain, new ProofSupply())
    return this.ofChains.get(chain)!
  }

  /** Once for each batch of blocks. */
  takeTurn(): boolean {
    return this.turnsToPass-- <= 0
  }

  noteRefusal(height: number, { message }: NoProofs): void {
    if (this.refusals === 0) {
      log.warn(
        `No proofs from block ${height} on, so a write that no call or event shows can be missed. ${message} [NO_PROOFS]`,
      )
    }
    this.turnsToPass = Math.min(MOST_PASSED, 2 ** this.refusals++ - 1)
  }

  noteProof(height: number): void {
    if (this.refusals > 0) log.info(`There are proofs again at block ${height}.`)
    this.refusals = 0
  }
}
