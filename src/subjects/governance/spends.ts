import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import { toJson } from '../../decode/json'
import type { Proposal } from '../../types/v100'
import type { Fields, Row } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import { ownName } from '../../decode/pallet-names'
import { amount, integer, oneOf } from '../../chronicle/values'
import type { GovernanceScene } from './vocabulary'

const assetStatus = oneOf({ Pending: 'APPROVED', Attempted: 'PAID', Failed: 'FAILED' })

/** The treasury's payments, of both kinds. */
export async function readSpends(scene: GovernanceScene): Promise<void> {
  await followProposals(scene)
  await followAssetSpends(scene)
}

async function followProposals(scene: GovernanceScene): Promise<void> {
  const { after } = scene
  const proposed = scene.steps('Treasury.Proposed').map(({ args }) => args.index)
  const judged = scene.mentions('Treasury.approve_proposal', 'Treasury.remove_approval').map(({ args }) => args.index)
  const all = (scene.isSnapshot && (await after.entries('Treasury.Proposals'))) || []
  const indices = distinct([...proposed, ...judged, ...all.map(([[index]]) => integer(index))])
  const [proposals, approvals] = await Promise.all([
    after.lookUp<number, Proposal>('Treasury.Proposals', indices),
    indices.length > 0 ? after.get<number[]>('Treasury.Approvals') : null,
  ])

  for (const index of proposed) put(scene, 'PROPOSAL', index, scene.now)
  for (const { args } of scene.steps('Treasury.SpendApproved')) {
    put(scene, 'PROPOSAL', args.index, {
      ...scene.now,
      status: 'APPROVED',
      amount: args.amount,
      beneficiary: scene.address(args.beneficiary),
    })
  }
  // Storage, where it can be had, has the last word.
  for (const { name, args } of scene.steps('Treasury.approve_proposal', 'Treasury.remove_approval')) {
    if (proposals.get(args.index) !== null) continue
    put(scene, 'PROPOSAL', args.index, { status: name === 'Treasury.approve_proposal' ? 'APPROVED' : 'PROPOSED' })
  }
  for (const [index, proposal] of proposals) {
    if (!proposal) continue
    put(scene, 'PROPOSAL', index, {
      status: approvals === null ? undefined : approvals?.includes(index) ? 'APPROVED' : 'PROPOSED',
      // A spend that an origin made directly names its beneficiary as the proposer, with no bond.
      proposer:
        amount(proposal.bond) === 0n && proposal.proposer === proposal.beneficiary
          ? undefined
          : scene.address(proposal.proposer),
      beneficiary: scene.address(proposal.beneficiary),
      amount: amount(proposal.value),
    })
  }
  const endHeight = scene.height
  for (const { args } of scene.steps('Treasury.Rejected'))
    put(scene, 'PROPOSAL', args.index, { status: 'REJECTED', endHeight })
  for (const { args } of scene.steps('Treasury.Awarded')) {
    put(scene, 'PROPOSAL', args.index, {
      status: 'PAID',
      endHeight,
      amount: args.amount,
      beneficiary: scene.address(args.beneficiary),
    })
  }
}

async function followAssetSpends(scene: GovernanceScene): Promise<void> {
  const endHeight = scene.height
  const steps = scene.steps(
    'Treasury.AssetSpendApproved',
    'Treasury.AssetSpendVoided',
    'Treasury.Paid',
    'Treasury.PaymentFailed',
    'Treasury.SpendProcessed',
  )
  for (const { name, args } of steps) {
    const set = (fields: Fields<'Spend'>) => put(scene, 'ASSET', args.index, fields)
    if (name === 'Treasury.AssetSpendApproved') set({ ...scene.now, status: 'APPROVED', ...termsOf(scene, args) })
    else if (name === 'Treasury.AssetSpendVoided') set({ status: 'VOIDED', endHeight })
    else if (name === 'Treasury.Paid') set({ status: 'PAID', endHeight })
    else if (name === 'Treasury.PaymentFailed') set({ status: 'FAILED', endHeight: null })
    else {
      // It has left storage: paid, or too late to be.
      scene.revise(async (tables) => {
        const spend = await tables.get('Spend', `ASSET-${args.index}`)
        if (spend && spend.status !== 'PAID' && spend.status !== 'UNKNOWN')
          tables.update('Spend', spend, { status: 'EXPIRED', endHeight })
      })
    }
  }
  for (const [[index], spend] of (scene.isSnapshot && (await scene.after.entries('Treasury.Spends'))) || []) {
    const status = assetStatus(spend.status)
    put(scene, 'ASSET', integer(index), {
      status,
      endHeight: status === 'PAID' ? undefined : null,
      ...termsOf(scene, spend),
    })
  }
}

function termsOf(
  scene: GovernanceScene,
  spend: { assetKind?: Decoded; amount: bigint; beneficiary: Decoded },
): Fields<'Spend'> {
  const fields = scene.runtime.events.definitions[ownName(scene.runtime, 'Treasury.AssetSpendApproved')]?.fields ?? []
  const json = (name: 'assetKind' | 'beneficiary') => {
    const field = fields.find((each) => each.name === name)
    return field ? toJson(scene.runtime, scene.addresses, field.type, spend[name]) : null
  }
  const isAccount = typeof spend.beneficiary === 'string'
  return {
    amount: amount(spend.amount),
    asset: json('assetKind'),
    location: isAccount ? null : json('beneficiary'),
    beneficiary: scene.address(isAccount ? spend.beneficiary : accountsIn(spend.beneficiary).at(-1)),
  }
}

/** The accounts that an XCM location names, in any version. */
function accountsIn(value: Decoded): Hex[] {
  if (typeof value !== 'object' || value === null) return []
  if (value.__kind === 'AccountId32' || value.__kind === 'AccountKey20') return [value.id ?? value.key]
  return Object.values(value).flatMap(accountsIn)
}

function put(scene: GovernanceScene, kind: Row<'Spend'>['kind'], index: number, fields: Fields<'Spend'>): void {
  scene.put('Spend', `${kind}-${index}`, fields, { kind, index, status: 'PROPOSED' })
}
