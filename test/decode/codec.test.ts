import { Src } from '@subsquid/scale-codec'
import { expect, test } from 'vitest'
import { AddressFormat, parseAddress } from '../../src/decode/address'
import { codecOf } from '../../src/decode/codec'
import { fromJson } from '../../src/decode/from-json'
import { JsonWriter, toJson } from '../../src/decode/json'
import { TypeKind } from '../../src/decode/metadata-types'
import { ScaleInput } from '../../src/decode/scale-input'
import { fixture } from '../support/node'
import { hexOf, STUDIO } from './made-chain'
import { decodeRecording } from './recorded'

const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'
const addresses = new AddressFormat(42)

test("every extrinsic and event of a recording equals what Subsquid's codec reads", async () => {
  const { chain, blocks } = await decodeRecording(fixture('studio'))
  for (const { runtime, raw, extrinsics, events } of blocks.slice(1)) {
    const calls = raw.extrinsics.map((hex) => runtime.toCallRecord(runtime.decodeExtrinsic(hex).call))
    expect(extrinsics.map(({ call }) => ({ name: call!.name, args: call!.args }))).toStrictEqual(calls)
    const records = runtime
      .decodeStorageValue('System.Events', raw.events)
      .map(({ event }: any) => runtime.toEventRecord(event))
    expect(events.map(({ name, args }) => ({ name, args }))).toStrictEqual(records)
  }
  await chain.close()
})

test("arbitrary bytes of every type read as they do in Subsquid's codec, and survive the JSON form", () => {
  const { runtime } = STUDIO
  let seed = 1
  const random = () => (seed = (seed * 48271) % 2147483647)
  let compared = 0
  runtime.description.types.forEach((_, type) => {
    for (let round = 0; round < 20; round += 3) {
      // Small bytes make valid tags and short lists, and large ones fill the integers.
      const bytes = Buffer.from(
        Array.from({ length: 200 }, () => (random() % 20 < round ? random() % 256 : [0, 1, 4][random() % 3])),
      )
      let ours
      try {
        ours = codecOf(runtime).read(type, new ScaleInput(hexOf(bytes)))
      } catch {
        continue
      }
      expect(ours).toStrictEqual(runtime.scaleCodec.decode(type, new Src(bytes)))
      const json = toJson(runtime, addresses, type, ours)
      // A compact can spell more than its type holds, which the JSON reader rightly refuses.
      if (round < 2) expect(toJson(runtime, addresses, type, fromJson(runtime, type, json, 'value'))).toEqual(json)
      compared++
    }
  })
  expect(compared).toBeGreaterThan(runtime.description.types.length * 3)
})

test('a list that claims more items than there are bytes fails at once', () => {
  const { runtime } = STUDIO
  expect(() => codecOf(runtime).decode(runtime.description.eventRecordList, '0x03ffffffff')).toThrow(
    /longer than the bytes/,
  )
})

test('a NUL in a string does not reach JSON, which jsonb would refuse', () => {
  const writer = new JsonWriter({ description: { types: [{ kind: TypeKind.Primitive, primitive: 'Str' }] } } as never)
  expect(writer.value(0, 'a\0"\\u0000', addresses)).toBe('"a\ufffd\\"\\\\u0000"')
})

test('addresses are read in any form and written in the chain’s', () => {
  const alice = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
  const onPolkadot = '15oF4uVJwmo4TdGW7VfQxNLavjCXviqxT9S1MgbjMNHr6Sp5'
  expect([alice, onPolkadot, `0x${ALICE.slice(2).toUpperCase()}`].map(parseAddress)).toEqual([ALICE, ALICE, ALICE])
  expect([addresses.encode(ALICE), addresses.encode(ALICE), new AddressFormat(0).encode(ALICE)]).toEqual([
    alice,
    alice,
    onPolkadot,
  ])
  expect(addresses.encode(parseAddress(`0x${'AB'.repeat(20)}`))).toBe(`0x${'ab'.repeat(20)}`)
  for (const text of ['', 'Alice', `${alice.slice(0, -1)}Z`, ALICE.slice(0, -2), '1'.repeat(1e6)])
    expect(() => parseAddress(text)).toThrow(expect.objectContaining({ code: 'BAD_ADDRESS' }))
})
