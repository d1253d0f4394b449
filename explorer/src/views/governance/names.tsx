import { Link } from 'wouter'
import { count, None } from '../../parts/figures'
import { shortened } from '../../parts/links'

export type System = 'DEMOCRACY' | 'OPENGOV'

export const SYSTEM_NAMES: Record<System, string> = { DEMOCRACY: 'Democracy', OPENGOV: 'OpenGov' }

/** What a thing is called, and where its page is. */
export interface Named {
  name: string
  href: string
}

const named = (name: string, ...path: (string | number)[]): Named => ({
  name,
  href: ['/governance', ...path].join('/'),
})

export function referendumNamed({ id }: { id: string }): Named {
  const [system, index] = id.split('-')
  return named(`${SYSTEM_NAMES[system as System]} ${index}`, id)
}

export const motionNamed = ({ id }: { id: string }) => named(id.replace('-', ' '), 'motions', id)

export const proposalNamed = ({ id }: { id: string }) => named(`Proposal ${id}`, 'proposals', id)

export const bountyNamed = ({ id }: { id: string }) => named(`Bounty ${id}`, 'bounties', id)

export const spendNamed = ({ id }: { id: string }) =>
  named(id.replace('PROPOSAL-', 'Spend ').replace('ASSET-', 'Asset spend '), 'spends', id)

export const periodNamed = ({ height }: { height: number }) =>
  named(`Spend period #${count(height)}`, 'periods', height)

export const electionNamed = ({ id, round }: { id: string; round: number | null }) =>
  named(`Election ${round ?? ''}`.trim(), 'elections', id)

export const preimageNamed = ({ id }: { id: string }) => named(`Preimage ${shortened(id)}`, 'preimages', id)

export const NamedLink = ({ to }: { to: Named | null }) => (to ? <Link href={to.href}>{to.name}</Link> : <None />)
