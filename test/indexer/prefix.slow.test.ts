import { readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { encodeAddress } from '@polkadot/util-crypto'
import { Metasave } from 'metasave-indexer/client'
import { expect, onTestFinished, test, vi } from 'vitest'
import { log } from '../../src/log'
import { targetOf } from '../../src/reactions/reaction'
import { Writer } from '../../src/writer'
import { playerKey } from '../support/chain-builder.mjs'
import { eventually } from '../support/client'
import { DATABASE_KINDS } from '../support/database'
import { withPrefix } from '../support/edited-metadata'
import { fixture } from '../support/node'
import { scratchDatabase, scratchDirectory, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import type { TestService } from '../support/service'

const onPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'

/** The same chain, where the chain spec and the runtime state these prefixes. */
function restated(source: string, ofSpec: number | null, ofRuntime: number | null, sinceVersion = 0): string {
  const lines = gunzipSync(readFileSync(source))
    .toString()
    .trim()
    .split('\n')
    .map((text) => {
      const line = JSON.parse(text)
      if (line.kind === 'chain') line.properties.ss58Format = ofSpec
      if (line.kind === 'runtime' && line.version.specVersion >= sinceVersion)
        line.metadata = withPrefix(line.metadata, ofRuntime)
      return `${JSON.stringify(line)}\n`
    })
  const file = join(scratchDirectory(), 'chain.jsonl.gz')
  writeFileSync(file, gzipSync(lines.join(''), { level: 1 }))
  return file
}

async function expectEverywhere(service: TestService, prefix: number) {
  const { status, permissions } = await service.query('{ status { ss58Prefix } permissions(game: 0) { account } }')
  const { storage } = await service.query('{ storage(pallet: "Session", item: "Validators") }')
  const { result }: any = await (await fetch(`${service.url}/api/query/session/validators`)).json()
  const label = await eventually(
    async () => /address="(\w+)"/.exec(await (await fetch(`${service.url}/metrics`)).text())![1],
  )
  const addresses: string[] = [permissions[0].account, storage[0], result[0], label]
  expect([status.ss58Prefix, ...addresses]).toEqual([prefix, ...addresses.map((each) => encodeAddress(each, prefix))])
}

test.each([
  ["the runtime's", 42, 0, 0],
  ["the chain spec's where the runtime has none", 7, null, 7],
  ["the chain spec's where the runtime has the generic one", 12, 42, 12],
])('the prefix is %s, and an index keeps its own for all of its service', async (_, ofSpec, ofRuntime, prefix) => {
  const database = await scratchDatabase()
  const node = await scratchNode(restated(fixture('studio'), ofSpec, ofRuntime), { from: 1 })
  const service = await scratchService({ rpc: node.url, database })
  await service.reach(node.heads)
  await expectEverywhere(service, prefix)
  const writer = await Writer.connect({ rpc: node.url, account: 'Alice' })
  await Promise.all([writer.close(), service.close()])
  expect(writer.address).toBe(encodeAddress(ALICE, prefix))

  const warn = vi.spyOn(log, 'warn')
  onTestFinished(() => warn.mockRestore())
  const later = await scratchNode(fixture('studio'), { from: 2 })
  const restarted = await scratchService({ rpc: later.url, database })
  await restarted.reach(later.heads)
  await expectEverywhere(restarted, prefix)
  expect(warn).toHaveBeenCalledWith(expect.stringContaining(`keeps ${prefix} until \`metasave reindex\``))
})

test('an upgrade that changes the prefix is told of once, and changes no spelling', async () => {
  const warn = vi.spyOn(log, 'warn')
  onTestFinished(() => warn.mockRestore())
  const node = await scratchNode(restated(fixture('studio'), 42, 5, 101), { from: 100 })
  const service = await scratchService({ rpc: node.url, settings: { from: 95 } })
  await service.reach(node.heads)
  await service.reach(node.next(Infinity))
  await expectEverywhere(service, 42)
  expect(warn.mock.calls.filter(([message]) => String(message).includes("the chain's is 5"))).toHaveLength(1)
})

onPostgres(
  'a whole reindex takes the new prefix, also for a server that runs on, its subscribers and what outlasts it',
  async () => {
    const player = playerKey(1)
    const file = scratchRecording((chain) => {
      const base = chain.finalBlocks(3, (height: number) => [{ game: 1, player, key: 'xp', value: height }])
      chain.block([{ game: 1, player, key: 'lost', value: 1 }])
      chain.block([], { parent: base })
      chain.finalBlocks(1)
      chain.finalBlocks(1, () => [{ game: 1, player, key: 'xp', value: 6 }])
    })
    const database = await scratchDatabase('postgres')
    const old = await scratchNode(file, { from: 4 })
    const indexer = await scratchService({ rpc: old.url, database })
    await indexer.reach(old.heads)
    const POLL = `query ($after: Cursor) {
    feed(filter: {players: ["${player}"]}, after: $after) { cursor messages { kind changes { player } } } }`
    const { cursor } = (await indexer.query(POLL)).feed
    for (let step = 0; step < 2; step++) await indexer.reach(old.next())
    await indexer.close()

    const server = await scratchService({ database, index: false })
    const view = new Metasave({ url: server.url, retry: { minMs: 10, maxMs: 50 } }).live({ players: [player] })
    onTestFinished(() => view.close())
    await eventually(() => expect(view.entry({ game: 1, player, key: 'xp' })?.value.int32).toBe(3))
    const write = {
      version: 1,
      op: 'remove',
      game: 1,
      player: encodeAddress(player, 42),
      route: 'EXTERNAL',
      key: { hex: '0x' },
    } as const
    await server.database.transaction(async (sql) => {
      await sql.query("insert into store.reaction_rules values ('rule', 0, false, 'WRITE', '{}')")
      await sql.query(
        `insert into store.reaction_deliveries (id, rule, change_id, height, action, payload, target, lane)
       values ('', 'rule', '', 0, 'WRITE', $1, $2, ''), ('hook', 'rule', '', 0, 'WEBHOOK', '', null, $3)`,
        [JSON.stringify(write), targetOf(write), write.player],
      )
    })

    const changed = restated(file, 42, 0)
    const reindex = async (rpc: string, from?: number) =>
      (await scratchService({ rpc, database, serve: false, isReindexing: true, settings: { from } })).finished
    const prefix = async () => (await server.query('{ status { ss58Prefix } }')).status.ss58Prefix
    await reindex((await scratchNode(changed, { from: 5 })).url, 5)
    expect(await prefix()).toBe(42)
    await reindex((await scratchNode(changed)).url)
    expect(await prefix()).toBe(0)

    const address = encodeAddress(player, 0)
    await eventually(() =>
      expect(view.entry({ game: 1, player, key: 'xp' })).toMatchObject({ player: address, value: { int32: 6 } }),
    )
    expect((await server.query(`{ player(address: "${player}") { player } }`)).player).toEqual([{ player: address }])
    const { messages } = (await server.query(POLL, { after: cursor })).feed
    expect(messages[0]).toEqual({ kind: 'RETRACTED', changes: [{ player: address }] })
    expect(await server.database.query('select target, lane from store.reaction_deliveries order by id')).toEqual([
      { target: targetOf({ ...write, player: address }), lane: '' },
      { target: null, lane: address },
    ])
  },
)
