import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import type { Block } from '../../../src/decode/block'
import { callArgsToJson, eventArgsToJson } from '../../../src/decode/json'
import { callsOf, decodeRecording } from '../../decode/recorded'
import { DATABASE_KINDS } from '../../support/database'
import { fixture, startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const CHARLIE = '5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y'
const addresses = new AddressFormat(42)
const RECEIPT = `query ($id: String!) { receipt(id: $id) {
  id hash hex block { height hash } call args signer success error { pallet name docs } fee weight
  events { name args } changes { key { text } author extrinsic } } }`
const ACTIVITY = `query ($address: Address!, $roles: [Role!], $order: Order! = DESC, $first: Int! = 1000, $after: Cursor) {
  activity(address: $address, roles: $roles, order: $order, first: $first, after: $after) {
    items { role block { height } receipt { id signer success } counterparty amount success error } cursor hasMore } }`

let blocks: Block[]
beforeAll(async () => {
  const studio = await decodeRecording(fixture('studio'))
  blocks = studio.blocks
  await studio.chain.close()
})

describe.each(DATABASE_KINDS)('studio on %s', (kind) => {
  let node: TestNode
  let service: TestService
  const sql = (text: string, values?: unknown[]) => service.database.query<any>(text, values)
  const activityOf = async (variables: object) => (await service.query(ACTIVITY, variables)).activity

  beforeAll(async () => {
    // The quickest kind follows the forks, and the other takes the chain as a backfill.
    node = await startTestNode(fixture('studio'), kind === DATABASE_KINDS[0] ? { from: 120 } : {})
    service = await startTestService({ rpc: node.url, kind })
    do await service.reach(node.heads)
    while (!node.next().done)
    await service.reach(node.heads)
  })
  afterAll(async () => {
    await service?.close()
    await node?.close()
  })

  test('the views show every event, packed or not, and nothing orphaned', async () => {
    const expected = blocks.flatMap(({ height, events, runtime }) =>
      events.map((event) => ({
        height,
        index: event.index,
        name: event.name,
        args: eventArgsToJson(runtime, addresses, event),
        extrinsic_index: event.extrinsicIndex,
      })),
    )
    expect(await sql('select height, index, name, args, extrinsic_index from analytics.events order by 1, 2')).toEqual(
      expected,
    )
    const [{ kept }] = await sql('select count(*)::integer as kept from store.events')
    expect(expected.length - kept).toBeGreaterThan(500)
  })

  test('and every extrinsic, call and transfer', async () => {
    const extrinsics = blocks.flatMap(({ height, extrinsics, runtime, time }) =>
      extrinsics.map(({ index, hash, call, signer, success, fee }) => ({
        height,
        index,
        hash,
        call: call!.name,
        args: callArgsToJson(runtime, addresses, call!),
        signer: signer && addresses.encode(signer),
        success,
        fee: fee === null ? null : `${fee}`,
        time: new Date(time!),
      })),
    )
    const columns = Object.keys(extrinsics[0]).join()
    expect(await sql(`select ${columns} from analytics.extrinsics order by 1, 2`)).toEqual(extrinsics)
    expect(
      await sql('select name, origin, root, success from analytics.calls order by height, extrinsic_index, position'),
    ).toEqual(
      callsOf(...blocks).map(({ name, origin, isRoot, success }) => ({
        name,
        origin: origin && addresses.encode(origin),
        root: isRoot,
        success,
      })),
    )
    const transfers = blocks.flatMap(({ events }) => events).filter(({ name }) => name === 'Balances.Transfer')
    expect(transfers.length).toBeGreaterThan(5)
    expect(await sql('select sender, recipient, amount from analytics.transfers order by height, event')).toEqual(
      transfers.map(({ args }) => ({
        sender: addresses.encode(args.from),
        recipient: addresses.encode(args.to),
        amount: `${args.amount}`,
      })),
    )
  })

  test('a receipt is found by place and by hash, with its events and changes', async () => {
    const { receipt } = await service.query(RECEIPT, { id: '7-1' })
    expect(receipt).toMatchObject({
      id: '7-1',
      hex: node.recording.block(7).extrinsics[1],
      block: { height: 7, hash: blocks[7].hash },
      call: 'Utility.force_batch',
      success: true,
      error: null,
      fee: '108157435',
    })
    expect(receipt.args.calls[0].value.real).toEqual({ __kind: 'Id', value: CHARLIE })
    expect(receipt.events.map(({ name }: any) => name)).toEqual(blocks[7].extrinsics[1].events.map(({ name }) => name))
    expect(receipt.changes).toEqual(
      ['nested', 'Day', 'Day', 'Day'].map((text) => ({ key: { text }, author: CHARLIE, extrinsic: '7-1' })),
    )
    expect(await service.query(RECEIPT, { id: receipt.hash.toUpperCase().replace('X', 'x') })).toEqual({ receipt })
  })

  test("a failed extrinsic gives its error's name and docs", async () => {
    const failed = blocks.flatMap(({ height, extrinsics }) =>
      extrinsics.filter(({ success }) => !success).map(({ index }) => `${height}-${index}`),
    )
    const receipts = await Promise.all(failed.map(async (id) => (await service.query(RECEIPT, { id })).receipt))
    expect(receipts.map(({ success, changes }) => [success, changes])).toEqual(failed.map(() => [false, []]))
    expect(receipts.map(({ error }) => error)).toContainEqual({ pallet: 'Metasave', name: 'NotFound', docs: null })
    expect(receipts.some(({ error }) => error.docs?.length > 10)).toBe(true)
  })

  test('what names no extrinsic is null, and what is no id is refused', async () => {
    for (const id of ['7-99', '9999-0', '99999999999999-0', `0x${'11'.repeat(32)}`])
      expect(await service.query(RECEIPT, { id })).toEqual({ receipt: null })
    for (const id of ['', '7', '7-', '-1-1', '0x11'])
      await expect(service.query(RECEIPT, { id })).rejects.toMatchObject({ code: 'BAD_EXTRINSIC_ID' })
    await expect(activityOf({ address: ALICE, after: 'nonsense' })).rejects.toMatchObject({ code: 'BAD_CURSOR' })
  })

  test('activity pages through an account’s whole history in either order', async () => {
    const { items, hasMore } = await activityOf({ address: CHARLIE, order: 'ASC' })
    const [{ count }] = await sql('select count(*)::integer from analytics.account_activity where account = $1', [
      CHARLIE,
    ])
    expect([items.length, hasMore]).toEqual([count, false])
    const heights = items.map(({ block }: any) => block.height)
    expect(heights).toEqual(heights.toSorted((a: number, b: number) => a - b))
    for (const order of ['ASC', 'DESC']) {
      const paged = []
      for (let page: any = { hasMore: true }; page.hasMore; paged.push(...page.items))
        page = await activityOf({ address: CHARLIE, order, first: 7, after: page.cursor })
      expect(paged).toEqual(order === 'ASC' ? items : items.toReversed())
    }
    const viaProxy = items.find(({ role, receipt }: any) => role === 'ORIGIN' && receipt.id === '7-1')
    expect(viaProxy.counterparty).toBe(viaProxy.receipt.signer)
    const signed = await activityOf({ address: CHARLIE, order: 'ASC', roles: ['SIGNED'] })
    expect(signed.items).toEqual(items.filter(({ role }: any) => role === 'SIGNED'))
    expect(new Set(signed.items.map(({ receipt }: any) => receipt.signer))).toEqual(new Set([CHARLIE]))
  })

  test.each([
    ['REWARDED', 'Staking.Rewarded', 'stash'],
    ['SLASHED', 'Staking.Slashed', 'staker'],
    ['SENT', 'Balances.Transfer', 'from'],
    ['RECEIVED', 'Balances.Transfer', 'to'],
  ])('activity has %s', async (role, name, field) => {
    const events = blocks.flatMap(({ events }) => events).filter((event) => event.name === name)
    const address = events[0].args[field]
    const { items } = await activityOf({ address, roles: [role], order: 'ASC' })
    expect(items.map(({ amount }: any) => amount)).toEqual(
      events.filter(({ args }) => args[field] === address).map(({ args }) => `${args.amount}`),
    )
  })

  test('a payment from the treasury is received once, from nobody', async () => {
    const { account } = blocks[25].events.find(({ name }) => name === 'Treasury.Awarded')!.args
    const { items } = await activityOf({ address: account })
    expect(items.filter(({ block }: any) => block.height === 25)).toMatchObject([
      { role: 'RECEIVED', amount: '75000000000000', counterparty: null, receipt: null, success: true },
    ])
  })

  test('an ORIGIN item tells how the calls for that account went, whatever its extrinsic did', async () => {
    const listed = await sql(`select account, extrinsic, success, error from analytics.account_activity
      where role = 'ORIGIN' and height = 3 order by extrinsic`)
    expect(listed).toMatchObject([
      { extrinsic: '3-1', success: true, error: null },
      { extrinsic: '3-2', success: false, error: 'Metasave.NotFound' },
      { extrinsic: '3-3', success: false, error: 'System.CallFiltered' },
    ])
    for (const { account, extrinsic, success, error } of listed) {
      const { items } = await activityOf({ address: account, roles: ['ORIGIN'] })
      expect(items.find(({ receipt }: any) => receipt.id === extrinsic)).toMatchObject({
        success,
        error,
        receipt: { success: true },
      })
    }
  })

  test('the generated queries list a block', async () => {
    const data = await service.query(`{
      extrinsics(where: {height_eq: 7}, orderBy: index_ASC) { id index call fee weight time }
      events(where: {height_eq: 7}, orderBy: id_ASC) { index phase args }
      calls(where: {height_eq: 7, extrinsicIndex_eq: 1}, orderBy: position_ASC, limit: 3) { depth parent name origin args }
      transfers(limit: 1) { id sender amount } }`)
    expect(data.extrinsics[1]).toMatchObject({ id: '0000000007-000001', call: 'Utility.force_batch', fee: '108157435' })
    expect(data.events.map(({ index }: any) => index)).toEqual(blocks[7].events.map(({ index }) => index))
    expect(data.calls.slice(1)).toMatchObject([
      { depth: 1, parent: 0, name: 'Proxy.proxy', args: { real: { value: CHARLIE } } },
      { depth: 2, parent: 1, name: 'Utility.batch_all', origin: CHARLIE, args: {} },
    ])
    expect(data.transfers).toHaveLength(1)
  })
})
