import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { Codec } from '@subsquid/scale-codec'
import * as definitions from '@subsquid/substrate-runtime/lib/metadata/old/definitions/metadata'
import { OldTypeRegistry } from '@subsquid/substrate-runtime/lib/metadata/old/typeRegistry'
import { expect, test } from 'vitest'
import { createRuntime } from '../../../src/decode/runtimes'
import { dataRecord } from '../../../src/subjects/metasave/record'
import { releaseOf } from '../../../src/subjects/metasave/release'
import { Writer } from '../../../src/writer'
import { fixture } from '../../support/node'
import { scratchDirectory, scratchIndex, scratchNode, scratchService } from '../../support/scratch'
import { expectTruthAt, range } from '../../support/truth'

const LINES = gunzipSync(readFileSync(fixture('release-2022')))
  .toString()
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line))
const [CHAIN, CODE, ...BLOCKS] = LINES

const registry = new OldTypeRegistry(definitions)
const V14 = registry.use('MetadataV14')
const codec = new Codec(registry.getTypes())

/** The parts of the metadata that a fork of the pallet may change. */
function partsOf({ lookup: { types }, pallets }: any) {
  const pallet = pallets.find(({ name }: any) => name === 'Metasave')
  const item = (wanted: string) => pallet.storage.items.find(({ name }: any) => name === wanted)
  const def = (id: number) => types[id].type.def.value
  const [world, user, authorities] = ['WorldDataMap', 'UserDataMap', 'AuthoritiesMap'].map((name) => item(name).type)
  const variantsOf = (name: string) => types.find(({ type }: any) => type.path.at(-1) === name).type.def.value.variants
  return {
    pallet,
    item,
    def,
    variantsOf,
    u64: types.findIndex(({ type }: any) => type.def.value?.__kind === 'U64'),
    world,
    user,
    authorities,
  }
}

type Change = (parts: ReturnType<typeof partsOf>) => unknown

function altered(change: Change): string {
  const metadata = codec.decodeBinary(V14, `0x${CODE.metadata.slice(12)}`)
  change(partsOf(metadata))
  return CODE.metadata.slice(0, 12) + codec.encodeToHex(V14, metadata).slice(2)
}

const releaseWith = (change: Change) => releaseOf(createRuntime(CODE.version, altered(change)))!

/** `release-2022`, in which the blocks from `height` on leave the altered runtime. */
function recordingWith(change: Change, height = 0): string {
  const specVersion = CODE.version.specVersion + 1
  const code = { ...CODE, version: { ...CODE.version, specVersion }, metadata: altered(change) }
  const blocks = BLOCKS.map((line) => (Number(line.header?.number) >= height ? { ...line, specVersion } : line))
  const file = join(scratchDirectory(), 'chain.jsonl.gz')
  writeFileSync(file, gzipSync([CHAIN, CODE, code, ...blocks].map((line) => `${JSON.stringify(line)}\n`).join('')))
  return file
}

const widePermissions: Change = ({ def, authorities, u64 }) => (def(def(authorities.value).type)[0] = u64)
const reversed =
  (name: string): Change =>
  ({ variantsOf }) =>
    variantsOf(name).forEach((variant: any) => (variant.index = 1 - variant.index))

test.each<[string, Change]>([
  ['WorldDataMap has the keys u64, enum', ({ def, world, u64 }) => (def(world.key)[0] = u64)],
  ['UserDataMap has the keys (u32, u64), enum', ({ def, user, u64 }) => (def(def(user.key)[0])[1] = u64)],
  ['AuthoritiesMap holds [(u64, enum', widePermissions],
  ['WorldDataMap holds [(bytes, u64)]', ({ def, world, u64 }) => (def(def(world.value).type)[1] = u64)],
  ['enum {Internal = 0, External = 1} in place of', reversed('Route')],
  ['enum {InternalExternal = 0, External = 1})] in place of', reversed('Access')],
  ['Secret = 2', ({ variantsOf }) => variantsOf('Route').push({ name: 'Secret', fields: [], index: 2, docs: [] })],
  ['UserDataMap hashes a key with Blake2_256', ({ user }) => (user.hashers[0] = { __kind: 'Blake2_256' })],
  ['WorldDataMap is not empty by default', ({ item }) => (item('WorldDataMap').fallback = '0x040000')],
  ['it has no UserDataMap', ({ item }) => (item('UserDataMap').name = 'Saves')],
])('a pallet is refused with "%s"', (fault, change) => {
  expect(() => releaseWith(change)).toThrow(
    expect.objectContaining({ code: 'PALLET_UNSUPPORTED', message: expect.stringContaining(fault) }),
  )
})

test("keys follow the pallet's own hashers and storage prefix", () => {
  const { layout } = releaseWith(({ pallet, user }) => {
    pallet.storage.prefix = 'System'
    user.hashers = [{ __kind: 'Identity' }, { __kind: 'Identity' }]
  })
  const record = dataRecord(7, `0x${'ab'.repeat(32)}`, 'INTERNAL')
  expect(layout.keyOf(record)).toMatch(/^0x26aa394eea5630e07c48ae0c9558cef7.{32}07000000(ab){32}01$/)
  expect(layout.recordAt(layout.keyOf(record))).toEqual(record)
})

test('what a call with other arguments writes is read from storage', async () => {
  const file = recordingWith(({ pallet, def }) => {
    const third = (call: string) => def(pallet.calls.type).variants.find(({ name }: any) => name === call).fields[2]
    third('world_update_data_record').type = third('add_authority').type
  })
  const { node, service } = await scratchIndex(file)
  await expectTruthAt(service, node.recording, range(0, 30))
  expect(
    await service.database.query(
      "select from analytics.changes where source = 'CALL' and operation = 'SET' and player is null",
    ),
  ).toEqual([])
})

test('an upgrade to such a pallet stops the index and the writer', async () => {
  const node = await scratchNode(recordingWith(widePermissions, 20), { from: 19 })
  const service = await scratchService({ rpc: node.url })
  await service.reach(node.heads)
  node.next(1000)
  await expect(service.finished).rejects.toMatchObject({ code: 'PALLET_UNSUPPORTED' })
  await expect(Writer.connect({ rpc: node.url, account: 'Alice' })).rejects.toMatchObject({
    code: 'PALLET_UNSUPPORTED',
  })
})
