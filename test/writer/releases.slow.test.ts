import { Keyring } from '@polkadot/keyring'
import { Metadata, TypeRegistry } from '@polkadot/types'
import { blake2AsHex, signatureVerify } from '@polkadot/util-crypto'
import { afterAll, describe, expect, test } from 'vitest'
import { loadRecording } from '../../src/chain/recording/load'
import { parseAddress } from '../../src/decode/address'
import { type SignedTransaction, type Write, Writer, type WriterOptions } from '../../src/writer'
import { fixture, type Recording, startTestNode, type TestNodeOptions } from '../support/node'
import { writeRelease2021V13 } from '../support/release-2021-v13'

const opened: { close(): Promise<unknown> }[] = []
afterAll(async () => {
  for (const part of opened.reverse()) await part.close()
})

async function open(
  source: string | Recording,
  options: TestNodeOptions = {},
  signer: WriterOptions = { account: 'Alice' },
) {
  const submitted: string[] = []
  const methods = {
    system_accountNextIndex: () => 3 + submitted.length,
    author_submitExtrinsic: (bytes: string) => submitted.push(bytes),
    ...options.methods,
  }
  const node = await startTestNode(typeof source === 'string' ? fixture(source) : source, { ...options, methods })
  const writer = await Writer.connect({ rpc: node.url, ...signer })
  opened.push(node, writer)
  return { node, writer, submitted }
}

/** Signs, and stops short of sending. */
function signed(writer: Writer, write: Write): Promise<SignedTransaction> {
  const stop = (transaction: SignedTransaction) => Promise.reject({ transaction })
  return writer.batch([write], { onSigned: stop }).then(
    () => expect.unreachable(),
    (error) => error.transaction ?? Promise.reject(error),
  )
}

const accountOf = (signer: any): string => parseAddress(signer.toString())

const registries = new Map<Recording, TypeRegistry>()

function registryOf(recording: Recording) {
  if (registries.has(recording)) return registries.get(recording)!
  const registry = new TypeRegistry()
  registry.setMetadata(new Metadata(registry, recording.tip.runtime.metadata as any))
  registries.set(recording, registry)
  return registry
}

/** The recording's direct Metasave calls, each with the write that should make it again. */
function script(recording: Recording) {
  const registry = registryOf(recording)
  return [...recording.blocks.values()].flatMap(({ height, extrinsics }) =>
    extrinsics.flatMap((bytes, index) => {
      const extrinsic: any = registry.createType('Extrinsic', bytes)
      const write = writeOf(extrinsic.method.method, extrinsic.method.toJSON().args)
      const account = write && accountOf(extrinsic.signer)
      const nonce = extrinsic.nonce.toNumber()
      const transaction = { bytes, hash: blake2AsHex(bytes), account, nonce, birth: height - 1, death: height + 9 }
      return write ? [{ id: `${height}-${index}`, write, call: extrinsic.method.toHex() as string, transaction }] : []
    }),
  )
}

function writeOf(method: string, args: any): Write | null {
  const { game, user: player } = args
  const [key, value] = (args.entry ?? args.new_entry ?? [args.entry_key]).map((hex: string) => ({ hex }))
  const place = { game, player, route: args.route?.toUpperCase(), key }
  const access = args.access === 'External' ? 'EXTERNAL' : 'INTERNAL_EXTERNAL'
  if (method.endsWith('UpdateDataRecord')) return { op: 'set', ...place, value }
  // A world's remove carries a value that means nothing, and a malformed amount cannot be said with the writer.
  if (method.endsWith('RemoveDataRecord') && (value?.hex ?? '0x') === '0x') return { op: 'remove', ...place }
  if (method === 'worldModDataRecord' && value.hex.length === 10)
    return { op: 'add', ...place, amount: Buffer.from(value.hex.slice(2), 'hex').readInt32LE() }
  if (method === 'registerGame') return { op: 'registerGame', game, forgetOtherGames: true }
  if (method === 'addAuthority') return { op: 'addAuthority', game, account: args.new_authority, access }
  return method === 'removeAuthority' ? { op: 'removeAuthority', game, account: args.removed_authority } : null
}

/** What these runtimes check, put together by hand: the call, era, nonce, tip, both versions, genesis and birth. */
function isValid(recording: Recording, bytes: string, birth: number): boolean {
  const { method, era, nonce, tip, signature, signer }: any = registryOf(recording).createType('Extrinsic', bytes)
  const tail = `6400000001000000${recording.block(0).hash.slice(2)}${recording.block(birth).hash.slice(2)}`
  const payload = Buffer.concat([...[method, era, nonce, tip].map((part) => part.toU8a()), Buffer.from(tail, 'hex')])
  return (
    era.asMortalEra.birth(birth + 1) === birth &&
    signatureVerify(payload, signature.toU8a(true), accountOf(signer)).isValid
  )
}

describe.each([2021, 2022, 2023])('the %i release', (release) => {
  test('gets the very calls of its recording, validly signed, and tells their outcomes', async () => {
    const { node, writer } = await open(`release-${release}`, { from: 1 })
    expect(writer.limits).toMatchObject({ release, bound: release === 2023 ? 16 : null, canBatch: false })
    // Blocks 17 and 18 repeat one call 17 times.
    const calls = script(node.recording).filter(({ id }) => parseInt(id) < 17)
    expect(new Set(calls.map(({ call }) => call.slice(4, 6))).size).toBe(8)
    for (const { write, call } of calls)
      expect((await signed(writer, write)).bytes.slice(2 - call.length)).toBe(call.slice(2))

    const [, recorded] = calls
    const ours = await signed(writer, recorded.write)
    expect(isValid(node.recording, recorded.transaction.bytes, 1)).toBe(true)
    expect(isValid(node.recording, ours.bytes, ours.birth)).toBe(true)
    await expect(writer.batch([recorded.write, recorded.write])).rejects.toMatchObject({ code: 'NO_BATCH' })

    node.next(Infinity)
    expect(await outcomes(writer, calls, '2-2', '3-4', '5-2', '5-4', '5-5', '6-1')).toEqual([
      `2-2 in ${node.recording.block(2).hash}`,
      ...['AlreadyRegisteredGame', 'BadSize', 'InvalidAccess', 'InvalidAuthority', 'NotFound'],
    ])
    const { transaction } = calls.find(({ id }) => id === '2-2')!
    expect((await writer.resume(transaction)).fee).toMatch(/^[1-9]\d+$/)
  })
})

function outcomes(writer: Writer, calls: ReturnType<typeof script>, ...ids: string[]) {
  const outcome = (id: string) =>
    writer.resume(calls.find((call) => call.id === id)!.transaction).then(
      ({ extrinsic, block }) => `${extrinsic} in ${block.hash}`,
      (error) => (error.code === 'DISPATCH_FAILED' ? error.name : error.message),
    )
  return Promise.all(ids.map(outcome))
}

test('a 2021 node with V13 metadata gets the same calls, and its errors are read', async () => {
  const { node, writer } = await open(await loadRecording(writeRelease2021V13()), { from: 1 })
  expect(writer.limits).toMatchObject({ release: 2021, maxCallSize: 3_931_960 })
  const original = await loadRecording(fixture('release-2021'))
  const calls = script(original).filter(({ id }) => parseInt(id) < 7)
  for (const { write, call } of calls)
    expect((await signed(writer, write)).bytes.slice(2 - call.length)).toBe(call.slice(2))
  const ours = await signed(writer, calls[0].write)
  expect(isValid(original, ours.bytes, ours.birth)).toBe(true)

  node.next(Infinity)
  expect(await outcomes(writer, calls, '2-2', '5-4')).toEqual([`2-2 in ${original.block(2).hash}`, 'InvalidAccess'])
  expect(String(await (await writer.state()).get({ game: 7, key: 'Partner' }))).toBe('again')
  expect(await writer.resume(calls.find(({ id }) => id === '2-2')!.transaction)).toMatchObject({ fee: null })
})

test('an old transaction is found, or ruled out, or said to be beyond what a pruned node knows', async () => {
  const { node, writer } = await open('release-2022', { prune: 4 })
  const [{ transaction }] = script(node.recording)
  await expect(writer.resume(transaction)).rejects.toMatchObject({ code: 'OUTCOME_UNKNOWN' })
  await expect(writer.resume({ ...transaction, hash: '0x00' })).rejects.toMatchObject({ code: 'WRITE_DROPPED' })
  node.faults.prune = undefined
  expect(await writer.resume(transaction)).toMatchObject({ extrinsic: '2-1' })
})

test.each(['ed25519', 'ecdsa'] as const)('an %s key signs', async (scheme) => {
  const { node, writer } = await open('release-2022', {}, { account: 'Alice', scheme })
  const { bytes, birth } = await signed(writer, { op: 'registerGame', game: 9 })
  expect(isValid(node.recording, bytes, birth)).toBe(true)
})

test('after an upgrade that moves the pallet, calls follow it', async () => {
  const { node, writer } = await open('studio', { from: 100 })
  const write: Write = { op: 'registerGame', game: 9 }
  const before = await signed(writer, write)
  node.next(Infinity)
  const after = await signed(writer, write)
  expect(after.bytes.slice(-12)).not.toBe(before.bytes.slice(-12))
  expect((registryOf(node.recording).createType('Extrinsic', after.bytes) as any).method.method).toBe('registerGame')
})

test('with no utility pallet, only steps of one entry share a transaction', async () => {
  const { writer } = await open('release-2022', { methods: { system_accountNextIndex: () => 0 } }, { secret: '//New' })
  const onSigned = ({ bytes }: SignedTransaction) => Promise.reject(bytes)
  const step = (key: string, by: number) =>
    writer.adjust({ game: 0, player: writer.address, key, by }, { onSigned }).catch((bytes) => bytes.slice(-12))
  // The key, the value's length, and the value.
  expect(await Promise.all([step('a', 1), step('a', 2), step('b', 4)])).toEqual([
    '611003000000',
    '611003000000',
    '621004000000',
  ])
})

test('the 2021 release is not let to forget the games of one who registers another', async () => {
  const { writer, submitted } = await open('release-2021', { from: 1 })
  await expect(writer.registerGame({ game: 9 })).rejects.toMatchObject({ code: 'WOULD_LOSE_GAMES' })
  expect(submitted).toEqual([])
})

describe('on the 2023 release', () => {
  const slot = (number: number): Write => {
    const player = new Keyring({ type: 'sr25519' }).createFromUri('//Player2').address
    return { op: 'set', game: 0, player, key: `slot${number}`, value: number }
  }

  test('what it would drop or never include is refused unsent', async () => {
    const { writer, submitted } = await open('release-2023', {}, { account: 'Eve' })
    const refusal = (write: Write) => writer.batch([write]).catch((error) => error.code)
    expect(await refusal({ op: 'set', game: 0, key: 'k'.repeat(17), value: 1 })).toBe('TOO_LARGE')
    expect(await refusal({ op: 'set', game: 0, key: 'k', value: 'é'.repeat(9) })).toBe('TOO_LARGE')
    expect(await refusal({ op: 'registerGame', game: 200 })).toBe('PERMISSIONS_FULL')
    expect(await refusal({ op: 'addAuthority', game: 0, account: writer.address, access: 'EXTERNAL' })).toBe(
      'PERMISSIONS_FULL',
    )
    expect(submitted).toEqual([])
    await signed(writer, { op: 'set', game: 0, key: 'k'.repeat(16), value: 'é'.repeat(8) })
  })

  /** Block 17 holds 17 writes to one record. The node shows the writer's transactions in the place of those from `first` on. */
  async function atBlock17(first: number, count: number) {
    const chain_getBlock = (hash: string) => {
      const { header, extrinsics, height } = node.recording.block(hash)
      return {
        block: { header, extrinsics: height === 17 ? extrinsics.toSpliced(first, count, ...submitted) : extrinsics },
      }
    }
    const author_submitExtrinsic = (bytes: string) => submitted.push(bytes) === count && node.next()
    const { node, writer, submitted } = await open('release-2023', {
      from: 16,
      methods: { chain_getBlock, author_submitExtrinsic },
    })
    return { writer, submitted }
  }

  test('of 17 keys written at once, the last is refused unsent', async () => {
    const { writer, submitted } = await atBlock17(1, 16)
    const results = await Promise.allSettled(Array.from({ length: 17 }, (_, number) => writer.batch([slot(number)])))
    expect(results.map((result: any) => result.reason?.code)).toEqual([...Array(16), 'RECORD_FULL'])
    expect(submitted).toHaveLength(16)
    await signed(writer, slot(15))
  })

  test('a key that is dropped because others filled the record first is not reported as written', async () => {
    const { writer, submitted } = await atBlock17(17, 1)
    await expect(writer.batch([slot(16)])).rejects.toMatchObject({ code: 'RECORD_FULL' })
    expect(submitted).toHaveLength(1)
  })
})

describe('nodes', () => {
  test('are failed over, past one of another chain, and named with no key when all are gone', async () => {
    const [first, stranger, last] = await Promise.all(
      ['release-2022', 'studio', 'release-2022'].map((name) => startTestNode(fixture(name))),
    )
    const writer = await Writer.connect({ rpc: [first.url, stranger.url, last.httpUrl], account: 'Alice' })
    await first.close()
    expect((await writer.state()).block).toEqual(last.heads.best)
    await Promise.all([writer, stranger, last].map((part) => part.close()))
    await expect(writer.state()).rejects.toMatchObject({ code: 'WRITER_CLOSED' })

    const error = await Writer.connect({ rpc: `${first.url}/v1/hunter2`, account: 'Alice' }).catch((error) => error)
    expect(error).toMatchObject({ code: 'NODE_UNREACHABLE', message: expect.stringContaining(first.url) })
    expect(error.stack).not.toContain('hunter2')
  })
})
