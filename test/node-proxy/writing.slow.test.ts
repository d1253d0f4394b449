import { on, once } from 'node:events'
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api'
import { afterAll, beforeAll, expect, test } from 'vitest'
import WebSocket from 'ws'
import { apiSettings } from '../../src/api/settings'
import type { TestChain } from '../../src/testing'
import { eventually } from '../support/client'
import { startTestDev } from '../support/dev'

const SUBMIT = `mutation ($extrinsic: String!, $finality: Finality! = BEST) { submit(extrinsic: $extrinsic, finality: $finality) {
  id hash success error { name } fee block { finalized } changes { key { text } } } }`
const FEE =
  'query ($extrinsic: String, $call: String, $signer: Address) { estimateFee(extrinsic: $extrinsic, call: $call, signer: $signer) }'

let dev: TestChain
let api: ApiPromise
const alice = () => new Keyring({ type: 'sr25519' }).addFromUri('//Alice')
const write = (game: number, key: string) => api.tx.metasave.worldUpdateDataRecord(game, [key, '0x01'], 'External')
const signed = async (game: number, key: string, tip = 0) =>
  (await write(game, key).signAsync(alice(), { nonce: -1, tip })).toHex()

beforeAll(async () => {
  dev = await startTestDev({
    settings: { api: apiSettings.parse({ origins: ['*', 'https://game.example'], hosts: ['studio.test'] }) },
  })
  api = await ApiPromise.create({ provider: new WsProvider(dev.rpcUrl), noInitWarn: true })
})
afterAll(async () => {
  await api?.disconnect()
  await dev?.close()
})

test('submit answers with the receipt, whose fee is the one estimated, and refuses a replay', async () => {
  const extrinsic = await signed(0, 'relayed', 7)
  const bySigned = BigInt((await dev.query(FEE, { extrinsic })).estimateFee)
  const byCall = BigInt(
    (await dev.query(FEE, { call: write(0, 'relayed').method.toHex(), signer: alice().address })).estimateFee,
  )
  expect(byCall).toBe((await write(0, 'relayed').paymentInfo(alice())).partialFee.toBigInt())
  expect(bySigned).toBe(byCall + 7n)

  const { submit } = await dev.query(SUBMIT, { extrinsic })
  expect(submit).toMatchObject({ success: true, fee: `${bySigned}`, changes: [{ key: { text: 'relayed' } }] })
  await expect(dev.query(SUBMIT, { extrinsic })).rejects.toMatchObject({
    code: 'EXTRINSIC_REJECTED',
    message: expect.stringContaining(submit.id),
  })
})

test('a call that fails is a receipt, not an error', async () => {
  const { submit } = await dev.query(SUBMIT, { extrinsic: await signed(1, 'not hers') })
  expect(submit).toMatchObject({ success: false, error: { name: 'InvalidAuthority' }, changes: [] })
})

test('with FINALIZED it waits out a fork that moves the extrinsic', async () => {
  await dev.holdFinality()
  const extrinsic = await signed(0, 'moved')
  const answer = dev.query(SUBMIT, { extrinsic, finality: 'FINALIZED' })
  const place = async () =>
    (await dev.query(`{ receipt(id: "${api.tx(extrinsic).hash}") { id block { hash } } }`)).receipt
  const first = await eventually(async () => (await place()).block.hash)
  await dev.fork({ resubmit: true })
  await eventually(async () => expect((await place()).block.hash).not.toBe(first))
  await dev.releaseFinality()
  expect((await answer).submit).toMatchObject({ id: (await place()).id, block: { finalized: true } })
})

test("under dev another site's page may read, but not submit, on any transport", async () => {
  const overHttp = (accept: string) => async (origin: string, payload: object) => {
    const headers = { 'content-type': 'application/json', accept, origin }
    return (await fetch(`${dev.url}/graphql`, { method: 'POST', headers, body: JSON.stringify(payload) })).text()
  }
  const overSocket = (protocol: string, type: string) => async (origin: string, payload: object) => {
    const socket = new WebSocket(`${dev.url.replace('http', 'ws')}/graphql`, protocol, { origin })
    await once(socket, 'open')
    for (const message of [{ type: 'connection_init' }, { id: '1', type, payload }])
      socket.send(JSON.stringify(message))
    for await (const [text] of on(socket, 'message')) if (JSON.parse(text).id) return (socket.close(), String(text))
  }
  const submitting = (extrinsic: string) => ({ query: SUBMIT, variables: { extrinsic } })
  const extrinsic = await signed(0, 'from a page')
  for (const ask of [
    overHttp('application/json'),
    overHttp('text/event-stream'),
    overSocket('graphql-transport-ws', 'subscribe'),
    overSocket('graphql-ws', 'start'),
  ]) {
    for (const origin of ['https://evil.example', 'http://localhost.evil.example', 'http://203.0.113.7', 'null', '*'])
      expect(await ask(origin, submitting(extrinsic)), origin).toContain('"FORBIDDEN"')
    expect(await ask('https://evil.example', { query: '{ world(game: 0) { key { text } } }' })).toContain('"Time"')
    // These get as far as the resolver.
    for (const origin of ['http://localhost:5173', 'http://[::1]:80', 'https://game.example', 'http://studio.test'])
      expect(await ask(origin, submitting('zz')), origin).toContain('"BAD_INPUT"')
  }
  expect(await overHttp('application/json')(dev.url, submitting(extrinsic))).toContain('"success":true')
})

test('bad input is refused before or by the node, in a few words', async () => {
  for (const extrinsic of ['', 'zz', '0x123', '0x1004'])
    await expect(dev.query(SUBMIT, { extrinsic })).rejects.toMatchObject({ code: 'BAD_INPUT' })
  const forged = (await signed(0, 'forged')).replace(/01(00)$/, '02$1')
  await expect(dev.query(SUBMIT, { extrinsic: forged })).rejects.toMatchObject({ code: 'EXTRINSIC_REJECTED' })
  const signer = alice().address
  for (const variables of [
    {},
    { call: '0x0000' },
    { call: '0xfefe', signer },
    { extrinsic: '0x0804fe' },
    { extrinsic: forged, signer },
  ])
    await expect(dev.query(FEE, variables)).rejects.toMatchObject({ code: 'BAD_INPUT' })
})
