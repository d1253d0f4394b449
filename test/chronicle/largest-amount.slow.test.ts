import { expect, test } from 'vitest'
import { DATABASE_KINDS } from '../support/database'
import { startTestNode } from '../support/node'
import { startTestService } from '../support/service'
import { key } from './fill'
import { address, Forge, type ForgedBlock } from './forge'

const MOST = 2n ** 128n - 1n
const [VALIDATOR, NOMINATOR] = [key(1), key(2)]

/** Puts one amount in a ledger, a tally, a vote, a reward and a proposed call. */
function moving(amount: bigint): ForgedBlock {
  const vote = { __kind: 'Standard', vote: 0x81, balance: amount }
  const proposal = Forge.inner('Treasury.spend_local', { amount, beneficiary: NOMINATOR })
  return {
    events: [
      ['Staking.PayoutStarted', [0, VALIDATOR, 0]],
      ['Staking.Rewarded', [VALIDATOR, 'Staked', amount]],
    ],
    calls: [
      {
        by: NOMINATOR,
        call: ['ConvictionVoting.vote', [0, vote]],
        events: [['ConvictionVoting.Voted', [NOMINATOR, vote]]],
      },
      {
        by: NOMINATOR,
        call: ['Council.propose', [2, proposal]],
        events: [['Council.Proposed', [NOMINATOR, 0, key(9), 2]]],
      },
    ],
    storage: [
      [
        'Staking.Ledger',
        [VALIDATOR],
        { stash: VALIDATOR, total: amount, active: amount, unlocking: [{ value: amount, era: 3 }] },
      ],
      ['Referenda.ReferendumInfoFor', [0], { __kind: 'Ongoing', tally: { ayes: amount, nays: 0, support: amount } }],
    ],
  }
}

test.each(DATABASE_KINDS)('the largest u128 survives a backfill, the head and a rollback, on %s', async (kind) => {
  const forge = new Forge(undefined, [
    ['Staking.CurrentEra', [], 0],
    ['Staking.ActiveEra', [], { index: 0 }],
    ['Staking.Bonded', [VALIDATOR], VALIDATOR],
    ['Staking.ErasStakersOverview', [0, VALIDATOR], { total: MOST, own: MOST }],
    ['Referenda.ReferendumInfoFor', [0], { __kind: 'Ongoing' }],
  ])
  forge.add(moving(MOST))
  const final = forge.add({})
  forge.add({ ...moving(MOST - 1n), finalized: 2 })
  forge.add({ parent: final, finalized: 2 })
  const node = await startTestNode(forge.recording(), { from: 2 })
  const service = await startTestService({ rpc: node.url, kind })

  const expectAmounts = async (amount: bigint, paid: bigint) => {
    const text = `${amount}`
    expect(
      await service.query(`{
        stakers { total unlocking }
        rewards(orderBy: height_DESC, limit: 1) { amount }
        exposures { amount }
        validatorEras { totalStake paid pageStakes }
        referenda { ayes votes(where: {standing_eq: true, aye_eq: "${text}"}) { voter } }
        motions { preimage { args } }
      }`),
    ).toMatchObject({
      stakers: [{ total: text, unlocking: [{ amount: text }] }],
      rewards: [{ amount: text }],
      exposures: [{ amount: `${MOST}` }],
      validatorEras: [{ totalStake: `${MOST}`, paid: `${paid}`, pageStakes: [`${MOST}`] }],
      referenda: [{ ayes: text, votes: [{ voter: address(2) }] }],
      motions: [{ preimage: { args: { amount: text } } }],
    })
    expect(
      await service.database.query(`
        select (select total from analytics.stakers), (select sum(amount) as paid from analytics.rewards),
          (select total_stake from analytics.eras), (select ayes from analytics.referenda),
          (select aye from analytics.votes where standing), (select args ->> 'amount' as proposed from analytics.motions)`),
    ).toEqual([{ total: text, paid: `${paid}`, total_stake: `${MOST}`, ayes: text, aye: text, proposed: text }])
  }

  try {
    await service.reach(node.heads)
    await expectAmounts(MOST, MOST)
    await service.reach(node.next())
    await expectAmounts(MOST - 1n, 2n * MOST - 1n)
    await service.reach(node.next())
    await expectAmounts(MOST, MOST)
  } finally {
    await service.close()
    await node.close()
  }
})
