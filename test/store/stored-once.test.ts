import { randomBytes } from 'node:crypto'
import { expect, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { Blobs } from '../../src/store/blobs'
import { ArgsPacker } from '../../src/subjects/activity/packed-args'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { scratchDatabase, scratchIndex, scratchRecording } from '../support/scratch'

test('a large value is stored once for its changes, calls and events, and a fork takes only its own', async () => {
  const [small, kept, undone] = [randomBytes(255), randomBytes(256), randomBytes(20_000)]
  const save = (value: Buffer, player?: string) => ({ game: 7, player, key: 'save', value })
  const file = scratchRecording((chain) => {
    const base = chain.block([save(small), save(kept), save(kept, playerKey(1))], { finalized: 1 })
    chain.block([save(undone), save(kept, playerKey(2))])
    chain.block([save(small)], { parent: base })
  })
  const { node, service } = await scratchIndex(file, { from: 2 })
  const asAnalyst = (text: string) =>
    service.database.transaction(async (sql) => {
      await sql.query('set local role metasave_analyst')
      return (await sql.query(text)).map(Object.values)
    })
  const blobs = async () =>
    (await service.database.query('select bytes from store.blobs order by height')).map(Object.values)
  const changes = () => asAnalyst('select previous, value from analytics.changes where game = 7 order by id')
  const first = [
    [null, small],
    [small, kept],
    [null, kept],
  ]

  expect(await blobs()).toEqual([[kept], [undone]])
  expect(await changes()).toEqual([...first, [kept, undone], [null, kept]])
  expect(
    await asAnalyst(
      "select args #>> '{entry,1}' from analytics.calls where args ? 'entry' order by height, extrinsic_index",
    ),
  ).toEqual([small, kept, kept, undone, kept].map((value) => [hexOf(value)]))

  node.next()
  await service.reach(node.heads)
  expect(await blobs()).toEqual([[kept]])
  expect(await changes()).toEqual([...first, [kept, small]])
  expect(await service.database.query('select value from store.orphaned_changes order by position')).toEqual([
    { value: undone },
    { value: kept },
  ])
})

test('arguments come out of the database as they went in', async () => {
  const database = await (await scratchDatabase()).open()
  const addresses = new AddressFormat(42)
  const [blobs, large] = [new Blobs(), hexOf(randomBytes(300))]
  const packer = new ArgsPacker(addresses, blobs)
  const plain = {
    encode: (key: string) => addresses.encode(key),
    text: String,
    bytes: String,
    whole: (write: any) => write(),
  }
  const writers = [
    () => 'null',
    (to: any) => `"${to.bytes('0x')}"`,
    (to: any) => `{"100%s":"${to.encode(playerKey(1))}","%":${to.text('"%s %1$s \\u0001"')},"é":"${to.bytes('0x')}"}`,
    (to: any) => `["${to.encode(playerKey(1))}","${to.encode(playerKey(2))}","${to.encode(playerKey(1))}"]`,
    (to: any) => `[[${to.whole(() => '')}],[${to.whole(() => `"${to.bytes(large)}","${to.encode(playerKey(3))}"`)}]]`,
    (to: any) => `{"${'long'.repeat(1000)}":["${to.bytes(large)}",${to.text('1')},"${to.encode(playerKey(4))}"]}`,
  ]
  const packed = writers.map((write) => packer.pack(write))
  await database.transaction((sql) => blobs.write(sql, 1))
  for (const [place, { template, account, rest }] of packed.entries()) {
    const [{ args }] = await database.query('select store.unpacked_args($1, $2, $3) as args', [template, account, rest])
    expect(args).toBe(writers[place](plain))
  }
  expect(packed.at(-1)).toMatchObject({ template: null, rest: expect.not.stringContaining(large) })
})
