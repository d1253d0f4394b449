import type { Runtime } from '@subsquid/substrate-runtime'
import { defaultInstanceOf, palletsWith } from './known-pallets'
import { perRuntime } from './per-runtime'
import { log } from '../log'

/** The pallets that we call by their usual names, and the storage items that tell each under any other. */
const MARKS = {
  Staking: ['Bonded', 'Ledger', 'Payee', 'Nominators'],
  Session: ['Validators', 'CurrentIndex', 'QueuedKeys'],
  Offences: ['Reports', 'ConcurrentReportsIndex'],
  NominationPools: ['BondedPools', 'PoolMembers'],
  Democracy: ['PublicProps', 'ReferendumInfoOf'],
  Referenda: ['ReferendumInfoFor', 'TrackQueue'],
  ConvictionVoting: ['VotingFor', 'ClassLocksFor'],
  Treasury: ['Proposals', 'ProposalCount', 'Approvals'],
  ChildBounties: ['ChildBounties', 'ParentChildBounties'],
}

/** From the usual name to the runtime's, where they differ. */
const renamesOf = perRuntime((runtime) => {
  const renames = new Map<string, string>()
  for (const [usual, items] of Object.entries(MARKS)) {
    const all = palletsWith(runtime, ...items)
    if (all.length === 0 || all.includes(usual)) continue
    const own = defaultInstanceOf(runtime, all)
    if (own) renames.set(usual, own)
    else log.warn(`${all.join(' and ')} could each be the chain's ${usual} pallet, so the history of none is kept.`)
  }
  return renames
})

/** What a runtime calls the event, call, storage item or constant that is usually `Pallet.Item`. */
export function ownName(runtime: Runtime, usual: string): string {
  const renames = renamesOf(runtime)
  if (renames.size === 0) return usual
  const [pallet, item] = usual.split('.')
  return `${renames.get(pallet) ?? pallet}.${item}`
}

/** The reverse. Null where the usual name stands for another of the runtime's pallets. */
export function usualName(runtime: Runtime, own: string): string | null {
  const renames = renamesOf(runtime)
  const [pallet, item] = own.split('.')
  for (const [usual, name] of renames) if (name === pallet) return `${usual}.${item}`
  return renames.has(pallet) ? null : own
}
