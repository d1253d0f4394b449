import { blake2AsU8a, encodeAddress } from '@polkadot/util-crypto'
import { ByteSink } from '@subsquid/scale-codec'
import fc from 'fast-check'
import { Bytes, playerAddress, publicKey, saveEnvelope as envelope } from 'metasave-indexer/client'
import { describe, expect, test } from 'vitest'
import { blake2b } from '../../sdk/typescript/src/blake2b'
import vectors from '../../sdk/vectors.json'
import { decodeOrder, sha256 } from '../../src/saves/order'
import { heads } from './arbitraries'

const SEEDED = { seed: 6, numRuns: 200 }
const PLAYER = vectors.addresses[0]

describe('the shared vectors', () => {
  test.each(vectors.heads)('a head: $case', ({ text, canonical }) => {
    const head = envelope.decodeHead(Bytes.from(text))
    expect(head && new Bytes(envelope.encodeHead(head)).text).toBe(canonical)
  })

  test('addresses, slots and record sizes', () => {
    for (const each of vectors.addresses) {
      expect(playerAddress(each.namespace, each.id, each.prefix)).toBe(each.address)
      expect(publicKey(each.address)).toBe(each.publicKey)
    }
    for (const { namespace, id, address } of vectors.ethereumAddresses) {
      expect(playerAddress(namespace, id, 'ethereum')).toBe(address)
      expect(publicKey(address.toUpperCase())).toBe(address)
    }
    for (const { name, isValid } of vectors.slots) expect(envelope.isSlot(name), name).toBe(isValid)
    for (const { entries, size } of vectors.records)
      expect(envelope.recordSize(entries.map(({ key, size }) => ({ key: Bytes.from(key), size })))).toBe(size)
  })
})

describe('properties', () => {
  test('a head survives its encoding', () => {
    fc.assert(
      fc.property(
        heads,
        (head) => void expect(envelope.decodeHead(new Bytes(envelope.encodeHead(head)))).toEqual(head),
      ),
      SEEDED,
    )
  })

  test('a commit reaches the handler as it was sent, with true hashes', () => {
    const slots = fc.string({ unit: 'binary', maxLength: 25 }).filter(envelope.isSlot)
    const property = fc.property(heads, slots, fc.uint8Array(), fc.uint8Array(), (any, slot, blob, cover) => {
      fc.pre(any.version !== any.parent)
      const head = {
        ...any,
        blobSize: blob.length,
        coverSize: cover.length,
        coverSha256: cover.length ? envelope.UNHASHED : null,
      }
      const order = {
        game: 4294967295,
        player: PLAYER.address,
        route: 'INTERNAL' as const,
        slot,
        parent: head.parent,
        head,
      }
      expect(decodeOrder(Buffer.from(envelope.encodeOrder(order, Buffer.concat([blob, cover]))))).toEqual({
        ...order,
        player: PLAYER.publicKey,
        head: { ...head, blobSha256: sha256(blob), coverSha256: cover.length ? sha256(cover) : null },
        blob: Buffer.from(blob),
        cover: Buffer.from(cover),
      })
    })
    fc.assert(property, SEEDED)
  })

  test('a damaged request is refused with a code, or is still a whole commit', () => {
    const body = Buffer.from(vectors.commit.body.slice(2), 'hex')
    const property = fc.property(fc.nat(body.length - 1), fc.option(fc.nat(255), { freq: 3 }), (at, byte) => {
      const damaged = byte === null ? body.subarray(0, at) : Buffer.from(body).fill(byte, at, at + 1)
      let commit
      try {
        commit = decodeOrder(damaged)
      } catch (error: any) {
        return void expect(error.code).toMatch(/^(BAD_|SAVE_TOO_LARGE)/)
      }
      expect([byte === null, commit.blob.length, commit.cover.length]).toEqual([false, 5, 3])
    })
    fc.assert(property, SEEDED)
  })

  test("a record's size is that of its SCALE encoding", () => {
    const sizes = fc.oneof(fc.nat(70), fc.integer({ min: 16_380, max: 16_390 }))
    const property = fc.property(fc.array(fc.tuple(sizes, sizes), { maxLength: 70, size: 'max' }), (entries) => {
      const sink = new ByteSink()
      sink.compact(entries.length)
      for (const size of entries.flat()) {
        sink.compact(size)
        sink.bytes(new Uint8Array(size))
      }
      const sized = entries.map(([key, size]) => ({ key: new Bytes(new Uint8Array(key)), size }))
      expect(envelope.recordSize(sized)).toBe(sink.toBytes().length)
    })
    fc.assert(property, { ...SEEDED, numRuns: 50 })
  })

  test('a record may be filled to the byte, and one that is too full may still shrink', () => {
    const head = envelope.decodeHead(Bytes.from(vectors.heads[1].text))!
    const own = Object.entries(vectors.commit.entries).map(([key, hex]) => ({
      key: Bytes.from(key),
      size: Bytes.fromHex(hex).size,
    }))
    const other = (size: number) => ({ key: Bytes.from('other'), size })
    const room = 7_000_000 - (envelope.recordSize([...own, other(1_000_000)]) - 1_000_000)
    envelope.checkRoom('autosave', head, [...own, other(room)], null)
    expect(() => envelope.checkRoom('autosave', head, [other(room + 1)], null)).toThrow(/7000001 bytes/)
    envelope.checkRoom('autosave', { ...head, blobSize: 4 }, [...own, other(8_000_000)], null)
  })

  test('hashes and addresses agree with polkadot.js', () => {
    const key = fc.uint8Array({ minLength: 32, maxLength: 32 })
    const property = fc.property(
      fc.uint8Array({ maxLength: 300, size: 'max' }),
      key,
      fc.nat(16_383),
      (bytes, key, prefix) => {
        fc.pre(prefix !== 46 && prefix !== 47)
        expect(blake2b(bytes, 64)).toEqual(blake2AsU8a(bytes, 512))
        expect(publicKey(encodeAddress(key, prefix))).toBe(new Bytes(key).hex)
        expect(playerAddress(PLAYER.namespace, PLAYER.id, prefix)).toBe(encodeAddress(PLAYER.publicKey, prefix))
      },
    )
    fc.assert(property, { ...SEEDED, numRuns: 50 })
    for (const id of ['', undefined, 5, '\ud800']) expect(() => playerAddress('steam', id as string)).toThrow(/needs/)
  })

  test("the views of bytes agree with Node's", () => {
    const property = fc.property(fc.uint8Array(), (array) => {
      const [bytes, buffer] = [new Bytes(array), Buffer.from(array)]
      expect([bytes.hex, bytes.base64]).toEqual([`0x${buffer.toString('hex')}`, buffer.toString('base64')])
      for (const copy of [Bytes.fromHex(bytes.hex), Bytes.fromHex(bytes.hex.slice(2)), Bytes.fromBase64(bytes.base64)])
        expect(copy.bytes).toEqual(array)
      expect(bytes.int32).toBe(array.length === 4 ? buffer.readInt32LE() : null)
      expect(bytes.text).toBe(Buffer.from(buffer.toString()).equals(buffer) ? buffer.toString() : null)
    })
    fc.assert(property, SEEDED)
  })
})
