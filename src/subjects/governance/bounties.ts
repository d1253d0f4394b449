import type { Hex } from '../../chain/chain'
import type { Bounty } from '../../types/v100'
import type { Fields, Row } from '../../chronicle/entities'
import { amount, fieldsOf, integer, oneOf, text } from '../../chronicle/values'
import { type GovernanceScene, palletsOf } from './vocabulary'

/** A bounty's index, or its parent's and its own. */
type Key = [number] | [number, number]

const status = oneOf({
  Proposed: 'PROPOSED',
  Approved: 'APPROVED',
  ApprovedWithCurator: 'APPROVED',
  Funded: 'FUNDED',
  Added: 'FUNDED',
  CuratorProposed: 'CURATOR_PROPOSED',
  Active: 'ACTIVE',
  PendingPayout: 'AWARDED',
})

/** What the events and calls say by themselves, for where storage is gone. */
const REPORTED: Record<string, Row<'Bounty'>['status']> = {
  BountyApproved: 'APPROVED',
  approve_bounty: 'APPROVED',
  propose_curator: 'CURATOR_PROPOSED',
  accept_curator: 'ACTIVE',
  BountyBecameActive: 'FUNDED',
  CuratorUnassigned: 'FUNDED',
  CuratorProposed: 'CURATOR_PROPOSED',
  CuratorAccepted: 'ACTIVE',
  BountyAwarded: 'AWARDED',
  Awarded: 'AWARDED',
}

/** After these, only storage tells who the curator is, and for what fee. */
const NEW_CURATOR = /^(Curator(Proposed|Unassigned)|(propose|unassign|approve_bounty_with)_curator)$/

const ENDS = {
  'Bounties.BountyRejected': 'REJECTED',
  'Bounties.BountyCanceled': 'CANCELLED',
  'Bounties.BountyClaimed': 'CLAIMED',
  'ChildBounties.Canceled': 'CANCELLED',
  'ChildBounties.Claimed': 'CLAIMED',
} as const

/** Bounties and child bounties. Few of their steps have always had an event, so storage gives their state. */
export async function readBounties(scene: GovernanceScene): Promise<void> {
  const pallet = palletsOf(scene.runtime).bounties
  if (!pallet) return
  const keyOf = (args: { index: number; childIndex?: number }): Key =>
    args.childIndex === undefined ? [args.index] : [args.index, args.childIndex]
  const begun = scene.steps('Bounties.BountyProposed', 'ChildBounties.Added')
  const changed = scene.mentions('Bounties.Changed', 'ChildBounties.Changed')
  const keys = [...begun, ...changed].map(({ args }) => keyOf(args))
  for (const item of scene.isSnapshot ? [`${pallet}.Bounties`, 'ChildBounties.ChildBounties'] : []) {
    for (const [key] of (await scene.after.entries(item)) ?? []) keys.push(key.map(integer) as Key)
  }

  const distinctKeys = [...new Map(keys.map((key) => [key.join(), key])).values()]
  const states = await Promise.all(distinctKeys.map((key) => readBounty(scene, pallet, key)))
  for (const { args } of begun) put(scene, keyOf(args), scene.now)
  for (const { item, args } of scene.steps('Bounties.Changed', 'ChildBounties.Changed')) {
    if (REPORTED[item]) put(scene, keyOf(args), { status: REPORTED[item] })
    if (NEW_CURATOR.test(item)) put(scene, keyOf(args), { curator: null, fee: null })
  }
  distinctKeys.forEach((key, place) => states[place] && put(scene, key, states[place]))
  for (const { name, args } of scene.steps(...(Object.keys(ENDS) as (keyof typeof ENDS)[]))) {
    const claim = 'payout' in args ? { payout: args.payout, beneficiary: scene.address(args.beneficiary) } : {}
    put(scene, keyOf(args), { status: ENDS[name], endHeight: scene.height, ...claim })
  }
}

async function readBounty(scene: GovernanceScene, pallet: string, key: Key): Promise<Fields<'Bounty'> | null> {
  const { after } = scene
  const descriptions = after.has('ChildBounties.ChildBountyDescriptionsV1')
    ? (['ChildBounties.ChildBountyDescriptionsV1', ...key] as const)
    : (['ChildBounties.ChildBountyDescriptions', key[1]] as const)
  const [bounty, description] = await Promise.all([
    after.get<Bounty>(key.length === 1 ? `${pallet}.Bounties` : 'ChildBounties.ChildBounties', ...key),
    key.length === 1
      ? after.get<Hex>(`${pallet}.BountyDescriptions`, ...key)
      : after.get<Hex>(descriptions[0], ...descriptions.slice(1)),
  ])
  if (!bounty) return null
  const { curator, beneficiary } = fieldsOf(bounty.status)
  return {
    status: status(bounty.status),
    proposer: scene.address(bounty.proposer),
    description: description ? text(description) : undefined,
    value: amount(bounty.value),
    fee: amount(bounty.fee),
    curator: scene.address(curator),
    beneficiary: scene.address(beneficiary),
  }
}

function put(scene: GovernanceScene, key: Key, fields: Fields<'Bounty'>): void {
  const isChild = key.length === 2
  const initial = {
    index: key.at(-1),
    parent: isChild ? key[0] : null,
    status: isChild ? 'FUNDED' : 'PROPOSED',
  } as const
  scene.put('Bounty', key.join('-'), fields, initial)
}
