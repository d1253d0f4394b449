import { afterAll, beforeAll, expect, test } from 'vitest'
import { parseAddress } from '../../../src/decode/address'
import { fixture, startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'

const NOMINATOR = '5Hgk8p2rzTrvyVseuwTrn4EWoiPfY68Kps4znEPaywQeW29m'
const BEHIND_TWO = '5CarZooki5J2RHBfDxMXV5MLEUzNLSz5THsvCEzVAP3iBztX'

let node: TestNode
let service: TestService

beforeAll(async () => {
  node = await startTestNode(fixture('studio'))
  service = await startTestService({ rpc: node.url })
  await service.reach(node.heads)
})
afterAll(async () => {
  await service.close()
  await node.close()
})

const sum = (rows: any[], field: string): bigint => rows.reduce((total, row) => total + BigInt(row[field] ?? 0), 0n)

test('what an exposure has earned and no longer has to claim is what the chain paid for it', async () => {
  const { exposures, rewards, stakers } = await service.query(`{
    exposures(where: { earned_isNull: false }) { era validator staker earned unclaimed }
    rewards { era validator stash amount }
    stakers(where: { destination_eq: NONE }) { id }
  }`)
  const payable = exposures.filter(({ staker }: any) => staker !== stakers[0].id)
  const paidFor = ({ era, validator, staker }: any) =>
    sum(
      rewards.filter((reward: any) => reward.era === era && reward.validator === validator && reward.stash === staker),
      'amount',
    )
  expect(payable.map(({ earned, unclaimed }: any) => BigInt(earned) - BigInt(unclaimed))).toEqual(payable.map(paidFor))
  expect(sum(payable, 'earned') - sum(payable, 'unclaimed')).toBe(sum(rewards, 'amount'))
  expect(rewards.length).toBeGreaterThan(15)
})

test("a staker's eras and what it may claim are the sums of its exposures", async () => {
  const text = `query ($staker: Address!, $stash: String) {
    claimable(staker: $staker)
    stakerEras(staker: $staker, first: 2, beforeEra: 3) { era stake earned yield yearlyYield }
    running: stakerEras(staker: $staker, first: 1) { era earned yield }
    exposures(where: { staker_eq: $stash }) { era amount earned unclaimed }
  }`
  for (const stash of [NOMINATOR, BEHIND_TWO]) {
    const { claimable, stakerEras, running, exposures } = await service.query(text, {
      staker: parseAddress(stash),
      stash,
    })
    expect(BigInt(claimable)).toBe(sum(exposures, 'unclaimed'))
    expect(running).toEqual([{ era: 8, earned: null, yield: null }])
    expect(stakerEras).toEqual(
      [2, 1].map((era) => {
        const own = exposures.filter((exposure: any) => exposure.era === era)
        const [stake, earned] = [sum(own, 'amount'), sum(own, 'earned')]
        const rate = Number(earned) / Number(stake)
        // An era of this chain lasts two minutes.
        const yearlyYield = expect.closeTo(rate * 30 * 24 * 365, 1)
        return { era, stake: `${stake}`, earned: `${earned}`, yield: expect.closeTo(rate, 12), yearlyYield }
      }),
    )
  }
})

test('what has expired cannot be claimed, and what is not known is null', async () => {
  const claimable = async () => (await service.query(`{ claimable(staker: "${NOMINATOR}") }`)).claimable
  const { exposures } = await service.query(
    `{ exposures(where: { staker_eq: "${NOMINATOR}", era_gt: 1 }) { unclaimed } }`,
  )
  const { database } = service
  await database.query("update public.era set expired = true where id = '1'")
  expect(await claimable()).toBe(`${sum(exposures, 'unclaimed')}`)
  await database.query("update public.era set validator_count = null where id = '0'")
  expect(await claimable()).toBeNull()
  await database.query("update public.era set validator_count = 1 where id = '0'")
  await database.query("update public.validator_era set unclaimed_pages = null where era_id = '0'")
  expect(await claimable()).toBeNull()
})

test("a pool's stash and its reward account are known as that pool's", async () => {
  const { poolById: pool } = await service.query('{ poolById(id: "1") { name stash } }')
  const { stakerById: staker } = await service.query(`{ stakerById(id: "${pool.stash}") { payee active } }`)
  const { poolAccounts } = await service.query(
    'query ($among: [Address!]!) { poolAccounts(among: $among) { account isStash pool name stake } }',
    { among: [staker.payee, NOMINATOR, parseAddress(pool.stash)] },
  )
  const ofPool = { pool: 1, name: pool.name, stake: staker.active }
  expect(poolAccounts).toEqual([
    { account: staker.payee, isStash: false, ...ofPool },
    { account: pool.stash, isStash: true, ...ofPool },
  ])
})
