import type { Hex } from '../chain/chain'
import { PENDING_CODE_KEY } from '../chain/pending-code'
import { CODE_KEY } from '../chain/well-known-keys'
import type { Block, Call } from './block'
import { someCall } from './call-tree'
import { perRuntime } from './per-runtime'

/** The digest item `RuntimeEnvironmentUpdated`. */
const UPGRADE_LOG = '0x08'

const appliedEventOf = perRuntime(
  (runtime) =>
    Object.keys(runtime.events.definitions).find((name) => name.endsWith('.ValidationFunctionApplied')) ?? null,
)

export function hasUpgradeLog(logs: Hex[]): boolean {
  return logs.includes(UPGRADE_LOG)
}

/** The block replaced the runtime's code, whether or not the version changed. */
export function setsCode(block: Block): boolean {
  const applied = appliedEventOf(block.runtime)
  return (
    hasUpgradeLog(block.raw.header.digest.logs) ||
    block.events.some(({ name }) => name === 'System.CodeUpdated' || name === applied) ||
    someCall(block, writesCode)
  )
}

/** Root ran something here, or may have, so the code could have changed with no sign. */
export function maySetCode(block: Block): boolean {
  if (block.hasUnreadable || block.hasDispatches || !block.runtime.hasEvent('System.CodeUpdated')) return true
  return someCall(block, (call) => call.isOpaque || call.isRoot)
}

function writesCode({ name, args, success }: Call): boolean {
  return (
    success &&
    name === 'System.set_storage' &&
    args.items.some(([key]: Hex[]) => key === CODE_KEY || key === PENDING_CODE_KEY)
  )
}
