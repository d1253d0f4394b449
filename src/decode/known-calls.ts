import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import type { Hasher } from '../chain/hashers'
import type { CallData, Extrinsic } from './block'
import { carriedCalls, readCall } from './carried-calls'

/** Finds a call by its hash among those that a block's extrinsics carried or noted, which no state may hold. */
export class KnownCalls {
  private byHash: Map<Hex, CallData> | undefined

  constructor(
    private readonly runtime: Runtime,
    private readonly extrinsics: Extrinsic[],
    private readonly hash: Hasher,
  ) {}

  get(hash: Hex): CallData | null {
    return this.all().get(hash) ?? null
  }

  addCarriedBy(call: CallData): void {
    const noted = /\.note_(imminent_)?preimage/.test(call.name) && (call.args.bytes ?? call.args.encodedProposal)
    const preimage = noted && readCall(this.runtime, noted)
    for (const inner of preimage ? [preimage] : carriedCalls(this.runtime, call)) {
      this.all().set(this.hash(this.runtime.encodeCall(this.runtime.toDecodedCall(inner))), inner)
      this.addCarriedBy(inner)
    }
  }

  private all(): Map<Hex, CallData> {
    if (!this.byHash) {
      this.byHash = new Map()
      for (const { call } of this.extrinsics) if (call) this.addCarriedBy(call)
    }
    return this.byHash
  }
}
