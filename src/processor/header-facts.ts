import type { Chain, Hex, RuntimeVersion } from '../chain/chain'
import type { Block, Decoded } from '../decode/block'
import { maySetCode, setsCode } from '../decode/upgrade-signs'
import { DigestItem, getBlockValidator } from './subsquid-internals'

const VALIDATORS = 'Session.Validators'

/** What a header has that its own block does not tell. */
export interface HeaderFacts {
  /** Of the code that the block left, which after an upgrade is not the code that executed it. */
  version: Pick<RuntimeVersion, 'specName' | 'specVersion' | 'implName' | 'implVersion'>
  validator?: Hex
}

export async function versionAfter(block: Block, next: Block | undefined, chain: Chain) {
  // Code that waits in `:pending_code` executes the next block, and is not yet this one's.
  if (setsCode(block)) return chain.runtimeVersion(block.hash)
  if (next?.parentHash === block.hash) return next.runtime
  return maySetCode(block) ? chain.runtimeVersion(block.hash) : block.runtime
}

/** The author of each block, by its digest. The set of validators is read once for each session among the blocks. */
export async function validatorsOf(blocks: Block[]): Promise<(Hex | undefined)[]> {
  let set: Promise<Hex[]> | undefined
  return Promise.all(
    blocks.map(async (block, place) => {
      const { runtime, state, raw } = block
      const { digestItem } = runtime.description
      if (blocks[place - 1]?.hash !== block.parentHash || mayChangeValidators(block)) set = undefined
      if (!state.has(VALIDATORS) || !runtime.checkType(digestItem, DigestItem)) return undefined
      const validators = await (set ??= state.get(VALIDATORS))
      const digest = raw.header.digest.logs.map((log): Decoded => runtime.scaleCodec.decodeBinary(digestItem, log))
      return getBlockValidator(digest, validators)
    }),
  )
}

function mayChangeValidators({ events, hasUnreadable, followsUpgrade }: Block): boolean {
  return hasUnreadable || followsUpgrade || events.some(({ name }) => name === 'Session.NewSession')
}
