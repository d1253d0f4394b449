import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import { PALLET_DIGITS } from '../chain/well-known-keys'
import { balancesPalletOf, timestampPalletOf } from '../decode/known-pallets'
import { perRuntime } from '../decode/per-runtime'
import { storageItem, storageKey } from '../decode/state'
import { storingPalletsOf } from '../decode/stored-calls'
import { releaseOf } from '../subjects/metasave/release'

const PALLETS = ['Staking', 'Session', 'NominationPools', 'Preimage', 'Treasury', 'Bounties', 'ChildBounties']
/** Pallets that go by many names, each known by one of its items. */
const TELLING_ITEMS = [
  'Agenda',
  'ReferendumInfoOf',
  'ReferendumInfoFor',
  'VotingFor',
  'ProposalOf',
  'RunnersUp',
  'PreimageFor',
  'Bonded',
  'BondedPools',
  'SpendCount',
  'BountyCount',
  'ChildBounties',
]
/** Of pallets that are not covered whole: what a block is decoded with, and what the gauges read. */
const ITEMS = ['System.Events', 'Aura.CurrentSlot', 'Babe.CurrentSlot', 'Babe.EpochIndex', 'Babe.EpochStart']

/** The storage of one runtime that a recording holds. */
export interface Coverage {
  prefixes: Hex[]
  /** The prefix of the Metasave pallet. */
  metasave: Hex | undefined
  /** The other pallets with maps that are covered. */
  pallets: Set<string>
  /** The items that are a single value, and so cheap to read at every block. */
  plainKeys: Hex[]
}

export const coverageOf = perRuntime((runtime: Runtime): Coverage => {
  const { storage } = runtime.description
  const prefixOf = (item: string) => storageKey(runtime, item, [])
  const itemsOf = (pallet: string) => Object.keys(storage[pallet].items).map((item) => `${pallet}.${item}`)
  const palletPrefix = (pallet: string) => prefixOf(itemsOf(pallet)[0]).slice(0, PALLET_DIGITS)
  const isPlain = (item: string) => storageItem(runtime, item).keys.length === 0

  const whole = Object.keys(storage).filter(
    (pallet) =>
      itemsOf(pallet).length > 0 &&
      (PALLETS.includes(pallet) || TELLING_ITEMS.some((item) => item in storage[pallet].items)),
  )
  const single = [
    ...ITEMS,
    `${timestampPalletOf(runtime)}.Now`,
    `${balancesPalletOf(runtime)}.TotalIssuance`,
    ...storingPalletsOf(runtime).map((pallet) => `${pallet}.Calls`),
  ].filter((item) => runtime.hasStorageItem(item))
  const release = releaseOf(runtime)
  const metasave = release?.layout.palletPrefix
  return {
    prefixes: [...(metasave ? [metasave] : []), ...whole.map(palletPrefix), ...single.map(prefixOf)],
    metasave,
    pallets: new Set([...whole, ...single.filter((item) => !isPlain(item)).map((item) => item.split('.')[0])]),
    plainKeys: [...whole.flatMap(itemsOf), ...single].filter(isPlain).map(prefixOf),
  }
})
