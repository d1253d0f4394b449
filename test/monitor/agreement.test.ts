import { Validator } from '@seriousme/openapi-schema-validator'
import { ApiPromise, WsProvider } from '@polkadot/api'
import { afterAll, describe, expect, it } from 'vitest'
import { QUESTIONS } from '../../src/monitor/routes/questions'
import { eventually } from '../chain/following'
import { fixture, startTestNode } from '../support/node'
import { openMonitor } from './monitored'

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const system_networkState = () => ({ peerId: '12D3', listenedAddresses: ['/ip4/127.0.0.1/tcp/30333'] })
const node = await startTestNode(fixture('studio'), { from: 1, methods: { system_networkState } })
const monitor = await openMonitor({ rpc: [node.url] })
const api: any = await ApiPromise.create({
  provider: new WsProvider(node.url, 2500, {}, undefined, 0),
  noInitWarn: true,
})
afterAll(async () => {
  await Promise.all([api.disconnect(), monitor.close()])
  await node.close()
})

const asked = new Set<string>()
async function agrees(path: string, truth: unknown, query = {}) {
  asked.add(path)
  const result = JSON.parse(JSON.stringify(await truth))
  expect(await monitor.get(path, query), path).toEqual({ status: 200, result })
  return result
}

/** The first height at which anything is stored under a key. */
const firstWith = (prefix: string) =>
  Array.from({ length: 120 }, (_, height) => height).find((height) => node.recording.keys(height, prefix).length > 0)!

async function goTo(height: number) {
  while (node.heads.best.height < height) node.next()
  return (await api.at(node.heads.best.hash)).query
}

describe('on a chain with staking and governance, as polkadot.js reads it', () => {
  it('has an open motion', async () => {
    const query = await goTo(firstWith(api.query.council.proposalOf.keyPrefix()))
    const [hash] = await agrees('query/council/proposals', query.council.proposals())
    expect(await agrees('query/council/proposalOf', query.council.proposalOf(hash), { hash })).toHaveProperty(
      'callIndex',
    )
    await agrees('query/council/proposalOf', null, { hash: `0x${'00'.repeat(32)}` })
  })

  it('has a slash that is deferred, and then applied', async () => {
    const query = await goTo(firstWith(api.query.staking.unappliedSlashes.keyPrefix()))
    const [[key, slashes]] = await query.staking.unappliedSlashes.entries()
    await agrees('query/staking/unappliedSlashes', slashes, { era_index: key.args[0] })
    await agrees('query/staking/unappliedSlashes', [])

    for (;;) {
      const events = await (await goTo(node.heads.best.height + 1)).system.events()
      const slash = events.find(({ event }: any) => api.events.staking.Slashed.is(event))?.event.data
      if (!slash) continue
      const block_hash = node.heads.best.hash
      await agrees('query/system/events', events)
      await agrees('custom/getSlashAmount', slash[1], { account_address: slash[0] })
      node.next()
      await agrees('query/system/events', events, { block_hash })
      await agrees('custom/getSlashAmount', slash[1], { account_address: slash[0].toHex(), block_hash })
      await agrees('custom/getSlashAmount', 0, { account_address: slash[0] })
      break
    }
  })

  it('answers every other route', async () => {
    const query = await goTo(106)
    const { staking, session } = query
    const hash = node.recording.block(7).hash
    await agrees('pingNode', 'pong')
    await agrees('rpc/chain/getBlockHash', api.rpc.chain.getBlockHash())
    for (const block_number of [0, 7, 999])
      await agrees('rpc/chain/getBlockHash', api.rpc.chain.getBlockHash(block_number), { block_number })
    await agrees('rpc/chain/getHeader', api.rpc.chain.getHeader(hash), { hash })
    for (const path of [
      'chain/getHeader',
      'chain/getFinalizedHead',
      'rpc/methods',
      'system/chain',
      'system/health',
      'system/properties',
      'system/networkState',
    ]) {
      await agrees(`rpc/${path}`, api.rpc[path.split('/')[0]][path.split('/')[1]]())
    }
    for (const [path, { needs = [], takes }] of Object.entries(QUESTIONS)) {
      const [kind, pallet, item] = path.split('/')
      if (kind === 'query' && needs.length === 0 && !takes) await agrees(path, query[pallet][item]())
    }
    await agrees('query/system/account', query.system.account(ALICE), { account_id: ALICE })
    await agrees('query/democracy/referendumInfoOf', query.democracy.referendumInfoOf(0), { referendum_index: 0 })
    await agrees('derive/staking/validators', api.derive.staking.validators())

    const era = (await staking.activeEra()).unwrap().index.toNumber()
    for (const item of ['erasRewardPoints', 'erasTotalStake', 'erasValidatorReward']) {
      await agrees(`query/staking/${item}`, staking[item](item === 'erasValidatorReward' ? era - 1 : era))
      await agrees(`query/staking/${item}`, staking[item](0), { era_index: 0 })
    }
    let mostPages = 0
    for (const account_id of await session.validators()) {
      for (const item of ['bonded', 'payee', 'validators'])
        await agrees(`query/staking/${item}`, staking[item](account_id), { account_id })
      for (let era_index = 0; era_index <= era; era_index++) {
        const { total = 0, own = 0 } = (await staking.erasStakersOverview(era_index, account_id)).toJSON() ?? {}
        const pages = await staking.erasStakersPaged.entries(era_index, account_id)
        pages.sort(([a]: any, [b]: any) => a.args[2] - b.args[2])
        const others = pages.flatMap(([, page]: any) => page.unwrap().others.toJSON())
        const query = era_index === era ? { account_id } : { account_id, era_index }
        await agrees('query/staking/erasStakers', { total, own, others }, query)
        mostPages = Math.max(mostPages, pages.length)
      }

      const session_index = await session.currentIndex()
      await agrees('query/imOnline/authoredBlocks', query.imOnline.authoredBlocks(session_index, account_id), {
        session_index,
        validator_id: account_id,
      })
      await agrees('query/imOnline/receivedHeartbeats', query.imOnline.receivedHeartbeats(session_index, 0), {
        session_index,
        auth_index: 0,
      })
    }
    expect(mostPages).toBeGreaterThan(1)
    await agrees('query/staking/erasStakers', { total: 0, own: 0, others: [] }, { account_id: ALICE, era_index: 99 })
    expect(Object.keys(QUESTIONS).filter((path) => !asked.has(path))).toEqual([])
  })

  it('has every gauge', async () => {
    const query = await goTo(107)
    const { staking, babe } = query
    const number = async (value: any, unit = 1) => Number(`${await value}`) / unit
    const each = (name: string, accounts: any[]) =>
      Object.fromEntries(accounts.map((who) => [`${name}{address="${who}"}`, 1]))
    const era = (await staking.currentEra()).unwrap()
    const [issued, bonded] = [
      await number(query.balances.totalIssuance(), 1e12),
      await number(staking.erasTotalStake(era), 1e12),
    ]
    const pools = (await query.nominationPools.rewardPools.entries()).map(([, pool]: any) => pool.unwrap())
    const sum = (field: string) => pools.reduce((sum: bigint, pool: any) => sum + pool[field].toBigInt(), 0n)
    const epochStart = await number((await babe.epochStart())[1])
    const truth = {
      up: 1,
      'info{version="1.2.3",chain="Studio Testnet"}': 1,
      best_block: 107,
      finalized_block: node.heads.finalized.height,
      best_block_timestamp_seconds: await number(query.timestamp.now(), 1000),
      slot: await number(babe.currentSlot()),
      epoch: await number(babe.epochIndex()),
      epoch_start_block: epochStart,
      epoch_end_block: epochStart + 10,
      total_issuance: issued,
      total_bonded: bonded,
      staking_ratio_percent: expect.closeTo((100 * bonded) / issued, 9),
      current_era: era.toNumber(),
      era_reward_points: await number((await staking.erasRewardPoints(era)).total),
      validators: (await query.session.validators()).length,
      ...each('validator', await query.session.validators()),
      nomination_pools: await number(query.nominationPools.counterForBondedPools()),
      pool_rewards_claimed: await number(sum('totalRewardsClaimed'), 1e12),
      pool_reward_counter: await number(sum('lastRecordedRewardCounter'), 1e18),
      bounties: await number(query.bounties.bountyCount()),
      council_proposals: await number(query.council.proposalCount()),
      public_proposals: await number(query.democracy.publicPropCount()),
      'referenda{system="DEMOCRACY"}': await number(query.democracy.referendumCount()),
      'referenda{system="OPENGOV"}': await number(query.referenda.referendumCount()),
      ...each('council_member', await query.council.members()),
      ...each(
        'elected_member',
        (await query.elections.members()).map(({ who }: any) => who),
      ),
    }
    expect(Object.entries(truth).filter(([, value]) => value === 0)).toEqual([])
    await eventually(async () => expect(await monitor.gauges(node.url)).toEqual(truth))
  })

  it('reads the blocks on either side of an upgrade that swaps pallets', async () => {
    node.next(1000)
    const fresh = await ApiPromise.create({ provider: new WsProvider(node.url), noInitWarn: true })
    for (const height of [153, 152, 151]) {
      const block_hash = node.recording.block(height).hash
      await agrees('query/system/events', (await fresh.at(block_hash)).query.system.events(), { block_hash })
    }
    await fresh.disconnect()
  })

  it('describes its routes in a valid OpenAPI document', async () => {
    const { status, ...document } = await monitor.get('openapi.json')
    expect([status, await new Validator().validate(document)]).toEqual([200, { valid: true }])
    const paths = Object.keys((document as any).paths)
    expect(paths).toHaveLength(Object.keys(QUESTIONS).length + 2)
    for (const path of paths) expect([200, 400]).toContain((await fetch(monitor.url + path)).status)
  })
})
