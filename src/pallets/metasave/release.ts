import type { Runtime } from '@subsquid/substrate-runtime'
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

const releases = new WeakMap<Runtime, Release | null>()

/** All releases share one version number, so the pallet is found by its shape, under whatever name it has. */
export function releaseOf(runtime: Runtime): Release | null {
  if (!releases.has(runtime)) releases.set(runtime, findRelease(runtime))
  return releases.get(runtime)!
}

function findRelease(runtime: Runtime): Release | null {
  const { storage } = runtime.description
  const pallet = Object.keys(storage).find(
    (name) =>
      runtime.hasCall(`${name}.world_update_data_record`) &&
      Object.entries(MAPS).every(([item, keyCount]) => storage[name].items[item]?.keys.length === keyCount),
  )
  if (!pallet) return null
  const isBounded = hasError(runtime, pallet, 'BoundedVecOverflow')
  return {
    pallet,
    layout: new StorageLayout(runtime, pallet),
    registeringForgets: runtime.hasEvent(`${pallet}.SomethingStored`),
    maxItems: isBounded ? BOUND : Infinity,
    maxValueSize: isBounded ? BOUND : roomInBlock(runtime),
  }
}

function hasError({ metadata, description }: Runtime, pallet: string, name: string): boolean {
  // The only release with errors that matter here came with V14.
  if (metadata.__kind !== 'V14') return false
  const errors = metadata.value.pallets.find((candidate) => candidate.name === pallet)?.errors
  const type = errors && description.types[errors.type]
  return type !== undefined && 'variants' in type && type.variants.some((variant) => variant.name === name)
}

function roomInBlock(runtime: Runtime): number | null {
  if (!runtime.hasConstant('System.BlockLength')) return null
  const { max } = runtime.getConstant('System.BlockLength') as { max: { normal: number } }
  return Math.min(max.normal - BLOCK_OVERHEAD, 2 ** 31 - 1)
}
