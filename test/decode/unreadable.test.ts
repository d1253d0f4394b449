import { afterEach, expect, test, vi } from 'vitest'
import type { RawBlock } from '../../src/chain/chain'
import { Decoder } from '../../src/decode/decoder'
import { log } from '../../src/log'
import { metrics } from '../../src/metrics'
import { account, hexOf, inner, MadeChain, STUDIO } from './made-chain'

afterEach(() => void vi.restoreAllMocks())

const call = inner('Metasave.register_game', { game: 7 })
const callBytes = hexOf(STUDIO.runtime.encodeCall(call)).slice(2)
const withLength = (body: string) =>
  `0x${Buffer.from(new Uint16Array([(body.length / 2) * 4 + 1]).buffer).toString('hex')}${body}`
const paid = {
  name: 'TransactionPayment.TransactionFeePaid',
  args: { who: account(4), actualFee: 2n ** 128n - 1n, tip: 5n },
}
const decode = async (made: MadeChain, raw: RawBlock) => (await new Decoder(made.chain).decode([raw]))[0]

test('a general transaction is read, also with extensions that the metadata lacks', async () => {
  const made = new MadeChain()
  const known = withLength(`4500000000${callBytes}`)
  const later = withLength(`45010101${'77'.repeat(64)}${account(6).slice(2)}ffff000000${callBytes}`)
  const { extrinsics, hasUnreadable } = await decode(
    made,
    made.add(made.genesis, { extrinsics: [{ call: known, events: [paid] }, { call: later }] }),
  )
  expect(hasUnreadable).toBe(false)
  const read = { name: 'Metasave.register_game', args: { game: 7 }, success: true }
  expect(extrinsics.slice(1)).toMatchObject([
    { signer: account(4), fee: 2n ** 128n - 1n, call: { ...read, origin: account(4), isOpaque: false } },
    { signer: account(6), call: { ...read, isOpaque: true } },
  ])
})

test('an extrinsic that cannot be read is logged and counted, and its neighbours are read', async () => {
  const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
  const made = new MadeChain()
  const bad = [withLength('04fe00'), withLength(`09${callBytes}`), withLength(`04${callBytes}00`), '0x']
  const block = await decode(
    made,
    made.add(made.genesis, { extrinsics: [...bad.map((hex) => ({ call: hex, events: [paid] })), { call }] }),
  )
  expect(block.unreadable.map(({ kind, index }) => `${kind} ${index}`)).toEqual([
    'EXTRINSIC 1',
    'EXTRINSIC 2',
    'EXTRINSIC 3',
    'EXTRINSIC 4',
  ])
  expect(block.extrinsics[1]).toMatchObject({ call: null, success: true, signer: account(4) })
  expect(block.extrinsics[5].call).toMatchObject({ name: 'Metasave.register_game', success: true })
  expect(warn.mock.calls[0][0]).toContain('extrinsic 1-1')
  expect(await metrics.metrics()).toContain('metasave_unreadable_total{kind="extrinsic"} 4')
})

test('events are kept up to the first that cannot be read, and later calls are opaque', async () => {
  vi.spyOn(log, 'warn').mockImplementation(() => {})
  const made = new MadeChain()
  const raw = made.add(made.genesis, { extrinsics: [{ call }] })
  const cut = await decode(made, { ...raw, events: raw.events!.slice(0, -4) })
  expect(cut.unreadable).toMatchObject([{ kind: 'EVENTS', index: 1 }])
  expect(cut.extrinsics).toMatchObject([
    { hasOutcome: true },
    { hasOutcome: false, call: { success: false, isOpaque: true } },
  ])
  expect(await decode(made, { ...raw, events: null })).toMatchObject({
    time: 6000,
    unreadable: [{ kind: 'EVENTS', index: 0 }],
  })
})

test('an event may name an extrinsic past the last', async () => {
  const made = new MadeChain()
  const raw = made.add(made.genesis, { extrinsics: [{ call }] })
  const block = await decode(made, { ...raw, extrinsics: raw.extrinsics.slice(0, 1) })
  expect(block).toMatchObject({ hasUnreadable: false, events: [{ extrinsicIndex: 0 }, { extrinsicIndex: 1 }] })
})
