import type { Runtime } from '@subsquid/substrate-runtime'
import { palletsOf } from '../../decode/declared-pallets'
import { perRuntime } from '../../decode/per-runtime'
import { StorageLayout } from './storage-layout'

const MAPS = { WorldDataMap: 2, UserDataMap: 2, AuthoritiesMap: 1 }
/** The 2023 release's bound on bytes in a key or value, and on items in a record. Its metadata does not show it. */
const BOUND = 16
/** Room in a block for the inherents, a signature and a call's other arguments. */
const BLOCK_OVERHEAD = 1024

/** The Metasave pallet of one runtime. */
export interface Release {
  pallet: string
  layout: StorageLayout
  /** 2021: `register_game` replaces the caller's whole list of permissions. */
  registeringForgets: boolean
  /** 2023: a call that would add an item past this many succeeds and stores nothing. */
  maxItems: number
  maxValueSize: number | null
}

/** All releases share one version number, so the pallet is found by its shape, under whatever name it has. */
export const releaseOf = perRuntime(findRelease)

function findRelease(runtime: Runtime): Release | null {
  const { storage } = runtime.description
  const pallet = Object.keys(storage).find(
    (name) =>
      runtime.hasCall(`${name}.world_update_data_record`) &&
      Object.entries(MAPS).every(([item, keyCount]) => storage[name].items[item]?.keys.length === keyCount),
  )
  if (!pallet) return null
  const { errors } = palletsOf(runtime).find(({ name }) => name === pallet)!
  const isBounded = errors.some(({ name }) => name === 'BoundedVecOverflow')
  return {
    pallet,
    layout: new StorageLayout(runtime, pallet),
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
