import type { Runtime } from '@subsquid/substrate-runtime'
import { palletsOf } from '../../decode/declared-pallets'
import { perRuntime } from '../../decode/per-runtime'
import { UserError } from '../../errors'
import { log } from '../../log'
import { alteredCalls, metasavePallets, storageFaults } from './shape'
import { StorageLayout } from './storage-layout'

/** The 2023 release's bound on bytes in a key or value, and on items in a record. Its metadata does not show it. */
const BOUND = 16
/** Room in a block for the inherents, a signature and a call's other arguments. */
const BLOCK_OVERHEAD = 1024

/** The Metasave pallet of one runtime. */
export interface Release {
  pallet: string
  layout: StorageLayout
  /** Those that take other arguments here, so that only storage tells what they wrote. */
  alteredCalls: Set<string>
  /** 2021: `register_game` replaces the caller's whole list of permissions. */
  registeringForgets: boolean
  /** 2023: a call that would add an item past this many succeeds and stores nothing. */
  maxItems: number
  maxValueSize: number | null
}

/**
 * All releases share one version number, so the pallet is found by its shape, under whatever name it has. Throws
 * `PALLET_UNSUPPORTED` for one whose storage would be misread.
 */
export const releaseOf = perRuntime(findRelease)

function findRelease(runtime: Runtime): Release | null {
  const pallets = metasavePallets(runtime)
  if (pallets.length === 0) return null
  const where = `of runtime ${runtime.specName} ${runtime.specVersion}`
  const pallet = pallets.find((name) => storageFaults(runtime, name).length === 0)
  if (!pallet) {
    throw new UserError(
      'PALLET_UNSUPPORTED',
      `The pallet ${pallets[0]} ${where} is a Metasave that cannot be read: ${storageFaults(runtime, pallets[0]).join('; ')}. ` +
        'No block of this runtime is indexed. Use a runtime with the types of the released pallet, or end before it with --to.',
    )
  }
  const others = pallets.filter((name) => name !== pallet)
  if (others.length > 0)
    log.warn(`The saves ${where} are read from ${pallet} alone, and not from ${others.join(' or ')}.`)
  const altered = alteredCalls(runtime, pallet)
  if (altered.length > 0) {
    log.warn(
      `These calls of ${pallet} ${where} take other arguments than the released pallet's: ${altered.join(', ')}. ` +
        'What they write is read from storage, with no author.',
    )
  }
  const { errors } = palletsOf(runtime).find(({ name }) => name === pallet)!
  const isBounded = errors.some(({ name }) => name === 'BoundedVecOverflow')
  return {
    pallet,
    layout: new StorageLayout(runtime, pallet),
    alteredCalls: new Set(altered),
    registeringForgets: runtime.hasEvent(`${pallet}.SomethingStored`),
    maxItems: isBounded ? BOUND : Infinity,
    maxValueSize: isBounded ? BOUND : roomInBlock(runtime),
  }
}

function roomInBlock(runtime: Runtime): number | null {
  if (!runtime.hasConstant('System.BlockLength')) return null
  const { max } = runtime.getConstant('System.BlockLength') as { max: { normal: number } }
  return Math.min(max.normal - BLOCK_OVERHEAD, 2 ** 31 - 1)
}
