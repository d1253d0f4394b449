import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Fields } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import { amount, integer } from '../../chronicle/values'
import { putProposed } from './preimages'
import { referendumId } from './systems'
import type { GovernanceScene } from './vocabulary'

type Listed = [index: number, proposed: Decoded, proposer: Hex]

const CLEARING = ['Democracy.Blacklisted', 'Democracy.cancel_proposal', 'Democracy.clear_public_proposals'] as const

/** Democracy's public proposals, and the referenda that they become. */
export async function readProposals(scene: GovernanceScene): Promise<void> {
  const proposed = scene.steps('Democracy.Proposed')
  const seconded = scene.steps('Democracy.Seconded', 'Democracy.second').map(({ args }) => args.index)
  const mayHaveCleared = scene.mentions(...CLEARING).length > 0
  const needsList = scene.isSnapshot || mayHaveCleared || proposed.length > 0
  const listed = needsList ? await scene.after.get<Listed[]>('Democracy.PublicProps') : null

  for (const { args } of proposed) put(scene, args.index, { ...scene.now, deposit: args.deposit })
  const fresh = (listed ?? []).filter(
    ([index]) => scene.isSnapshot || proposed.some(({ args }) => args.index === index),
  )
  for (const [index, call, proposer] of fresh) {
    put(scene, integer(index), {
      status: 'PROPOSED',
      proposer: scene.address(proposer),
      preimage: await putProposed(scene, call),
    })
  }
  await refreshSeconds(scene, distinct([...fresh.map(([index]) => index), ...seconded]))

  table(scene)
  const cancelled = { status: 'CANCELLED', endHeight: scene.height } as const
  for (const { args } of scene.steps('Democracy.ProposalCanceled')) put(scene, args.index, cancelled)
  // Most ways to cancel one emit no event that names it.
  if (mayHaveCleared && listed) {
    scene.revise(async (tables) => {
      for (const row of await tables.find('Proposal', { status: 'PROPOSED' })) {
        if (!listed.some(([index]) => index === row.index)) tables.update('Proposal', row, cancelled)
      }
    })
  }
}

async function refreshSeconds(scene: GovernanceScene, indices: number[]): Promise<void> {
  for (const [index, held] of await scene.after.lookUp<number, Decoded[]>('Democracy.DepositOf', indices)) {
    if (!held) {
      put(scene, index, { seconds: null })
      continue
    }
    // The pair has been kept both ways round. The first depositor is the proposer.
    const [depositors, deposit]: Decoded[] = Array.isArray(held[0]) ? held : held.toReversed()
    put(scene, index, { deposit: amount(deposit), seconds: depositors.slice(1).map((key: Hex) => scene.address(key)) })
  }
}

/** `Tabled` is followed by the start of the referendum that the proposal became. */
function table(scene: GovernanceScene): void {
  const steps = scene.steps('Democracy.Tabled', 'Democracy.Started')
  steps.forEach(({ name, args: { index } }, place) => {
    if (name !== 'Democracy.Tabled') return
    const referendum = steps[place + 1]?.name === 'Democracy.Started' ? steps[place + 1].args.index : null
    put(scene, index, { status: 'TABLED', endHeight: scene.height, referendum })
    if (referendum === null) return
    scene.revise(async (tables) => {
      const { proposer, preimage } = (await tables.get('Proposal', `${index}`))!
      await tables.put(
        'Referendum',
        referendumId('DEMOCRACY', referendum),
        { proposer, preimage: preimage ?? undefined },
        { system: 'DEMOCRACY', index: referendum, status: 'ONGOING' },
      )
    })
  })
}

function put(scene: GovernanceScene, index: number, fields: Fields<'Proposal'>): void {
  scene.put('Proposal', `${index}`, fields, { index, status: 'PROPOSED' })
}
