import { UserError } from '../errors'
import type { Chain, Hex, RuntimeVersion } from './chain'

/**
 * From `system_version` 3 on, new code waits a block under this key. The next block runs it and moves it to `:code`.
 * A node's RPC goes by `:code` alone, so it describes that block's runtime at the block itself, not at its parent.
 */
export const PENDING_CODE_KEY = '0x3a70656e64696e675f636f6465'

/** Nodes give the number under its old name, its new one, or both. */
export function defersCode({ systemVersion, stateVersion }: RuntimeVersion): boolean {
  return Number(systemVersion) >= 3 || Number(stateVersion) >= 3
}

/** `version` is of the block's `:code`. A recording from before the key was covered can only say no. */
export async function hasPendingCode(
  chain: Pick<Chain, 'storage'>,
  version: RuntimeVersion,
  at: Hex,
): Promise<boolean> {
  try {
    return defersCode(version) && (await chain.storage([PENDING_CODE_KEY], at))[0] !== null
  } catch (error) {
    if (error instanceof UserError && error.code === 'NOT_RECORDED') return false
    throw error
  }
}
