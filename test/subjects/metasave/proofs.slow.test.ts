import { beforeEach, expect, test } from 'vitest'
import { captureLog } from '../../chain/following'
import { playerKey } from '../../support/chain-builder.mjs'
import { eventually } from '../../support/client'
import { runCommand } from '../../support/command'
import { fixture } from '../../support/node'
import { scratchDatabase, scratchIndex, scratchRecording, scratchService } from '../../support/scratch'
import type { TestService } from '../../support/service'
import { expectTruthAt, range, stateAt, truthAt } from '../../support/truth'

let lines: string[]
beforeEach(() => void (lines = captureLog()))

const xp = (value: number | null, isHidden = false, player = 1) => ({
  game: 8,
  player: playerKey(player),
  key: 'xp',
  value,
  isHidden,
})
const provedFrom = async ({ query }: TestService) => (await query('{ status { provedFrom } }')).status.provedFrom
const metricOf = async ({ url }: TestService) =>
  /^metasave_proved_from_height (\d+)/m.exec(await (await fetch(`${url}/metrics`)).text())?.[1]
const changesOf = async ({ database }: TestService) =>
  (
    await database.query(
      "select concat_ws(' ', height, source, extrinsic) as text from store.changes where game = 8 order by height, position",
    )
  ).map(({ text }) => text)

/** Final blocks, with these writes at their heights. */
const chainWith = (length: number, writes: Record<number, object[]>) =>
  scratchRecording((chain) => chain.finalBlocks(length, (height: number) => writes[height] ?? []))

test('at the head a hidden write is a STORAGE change of its own block, through forks and an upgrade, with no scan', async () => {
  const file = scratchRecording((chain) => {
    chain.block([xp(1)])
    const trunk = chain.block([xp(2, true)])
    chain.block([xp(9, true, 2)])
    chain.block([xp(3), xp(4, true, 3)], { parent: trunk, upgrade: true })
    chain.block([{ game: 8, player: playerKey(3), record: null }])
  })
  const { node, service } = await scratchIndex(file, { from: 0 })
  for (let heads = node.next(0); !heads.done;) {
    await service.reach((heads = node.next()))
    expect(await stateAt(service, heads.best.height)).toEqual(truthAt(node.recording, heads.best.hash))
  }
  expect(await changesOf(service)).toEqual(['1 CALL 1', '2 STORAGE', '3 CALL 1', '3 STORAGE', '4 STORAGE'])
  expect([await provedFrom(service), await metricOf(service)]).toEqual([0, '0'])
  expect(node.stats.calls.state_getKeysPaged).toBeUndefined()
})

test('a backfill proves the ends of spans, and each block from the first span with a hidden write on', async () => {
  const fleeting = (height: number) => ({ [height]: [xp(5, true, 2)], [height + 1]: [xp(null, true, 2)] })
  const file = chainWith(130, { 3: [xp(1)], ...fleeting(50), 60: [xp(2, true)], ...fleeting(100) })
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(file, { from: 40 }, { database })
  expect([await provedFrom(service), await metricOf(service)]).toEqual([null, undefined])
  expect(node.stats.calls.state_getReadProof).toBeLessThan(15)
  await service.reach(node.next())
  expect(await provedFrom(service)).toBe(41)
  await service.close()

  // The second backfill meets the write. The third, after a restart, knows of it.
  for (const steps of [40, 49]) {
    node.next(steps)
    const restarted = await scratchService({ rpc: node.url, database })
    await restarted.reach(node.heads)
    expect(await provedFrom(restarted)).toBe(41)
    await expectTruthAt(restarted, node.recording, steps === 40 ? [49, 50, 51, 59, 60] : [99, 100, 101])
    await restarted.close()
  }
  expect(lines.filter((line) => line.includes('no call or event explains'))).toEqual([
    expect.stringMatching(/^At block 50,/),
  ])
})

test('without proofs it says so once, and when they come it starts from all of storage', async () => {
  const file = chainWith(9, { 1: [xp(1, true, 2)], 2: [xp(2)] })
  const { node, service } = await scratchIndex(file, { from: 0, noProofs: true })
  for (let step = 0; step < 2; step++) await service.reach(node.next())
  expect([await provedFrom(service), await changesOf(service)]).toEqual([null, ['2 CALL 1']])
  node.faults.noProofs = false
  while (!node.next(0).done) await service.reach(node.next())
  const first = await provedFrom(service)
  expect(await changesOf(service)).toEqual(['2 CALL 1', `${first} STORAGE`])
  await expectTruthAt(service, node.recording, range(first, 9))
  expect(lines.filter((line) => line.includes('NO_PROOFS'))).toEqual([
    expect.stringMatching(/^No proofs from block 0 on/),
  ])
})

test('a record that is too big to prove ends the proved run, until it can be proved', async () => {
  const padding = (value: string | null) => ({ ...xp(null, true), key: 'padding', value })
  const file = chainWith(9, { 1: [padding('x'.repeat(60_000))], 2: [xp(2, true)], 5: [padding(null)] })
  const { node, service } = await scratchIndex(file, { from: 0 })
  node.faults.maxResponse = 100_000
  for (let step = 0; step < 4; step++) {
    await service.reach(node.next())
    expect(await provedFrom(service)).toBeNull()
  }
  while (!node.next(0).done) await service.reach(node.next())
  await expectTruthAt(service, node.recording, range(await provedFrom(service), 9))
  expect(await provedFrom(service)).toBeGreaterThanOrEqual(5)
  expect(lines.filter((line) => line.includes('only in part'))).toEqual([expect.stringMatching(/^Block 1 /)])
})

test('nothing is indexed from a node that lies, `proof` is refused, and both go on once it stops', async () => {
  const { node, service } = await scratchIndex(chainWith(2, { 1: [xp(1)], 2: [xp(0x11223344, true)] }), { from: 1 })
  const proof = (player: string) =>
    service.query(`{ proof(game: 8, player: "${player}", route: EXTERNAL) { block { height } key nodes } }`)
  node.faults.tamper = (method, result) =>
    method === 'state_getReadProof'
      ? { proof: result.proof.map((item: string) => item.replace('087870', '087871')) }
      : result
  node.next()
  await eventually(() => expect(lines.join()).toMatch(`The node at ${node.url} sent a proof that does not fit`))
  expect((await service.query('{ status { best { height } } }')).status.best.height).toBe(1)
  await expect(proof(playerKey(1))).rejects.toMatchObject({ code: 'BAD_PROOF' })
  await expect(proof(playerKey(1).slice(0, 42))).rejects.toMatchObject({ code: 'BAD_ADDRESS' })

  node.faults.tamper = undefined
  await service.reach(node.heads)
  await expectTruthAt(service, node.recording, [2])
  for (const player of [1, 2]) {
    const { block, key, nodes } = (await proof(playerKey(player))).proof
    expect(block.height).toBe(2)
    expect(nodes).toEqual(expect.arrayContaining(node.readProof([key]).proof))
  }
})

test('verify --history names the first wrong block beside a running indexer, and its remedy works', async () => {
  const database = await scratchDatabase()
  const { node, service } = await scratchIndex(fixture('hidden'), {}, { database, settings: { prove: 'off' } })
  const { recording } = node
  expect([node.stats.calls.state_getReadProof, await provedFrom(service)]).toEqual([undefined, null])
  const isRight = async (height: number) =>
    expectTruthAt(service, recording, [height]).then(
      () => true,
      () => false,
    )
  let wrong = 0
  while (await isRight(wrong)) wrong++

  const verify = (...flags: string[]) =>
    runCommand(['verify', '--history', '--rpc', node.url, ...database.flags, ...flags])
  const { status, stdout } = await verify()
  expect([status, stdout]).toEqual([1, expect.stringMatching(/: the index has .*, the chain /)])
  expect(stdout).toContain(
    `Block ${wrong} is the first that is wrong. Stop the indexer and run \`metasave reindex --from ${wrong} --prove every-block\`.`,
  )
  await service.close()

  const settings = { from: wrong, prove: 'every-block' } as const
  await (
    await scratchService({ rpc: node.url, database, serve: false, isReindexing: true, settings })
  ).finished
  await expectTruthAt(await scratchService({ database, index: false }), recording, [wrong, 150, 300])
  expect(await verify('--from', '1', '--to', '299')).toMatchObject({
    status: 0,
    stdout: 'At each block from 1 to 299, all entries and permissions equal the storage that its state root proves.\n',
    stderr: expect.stringMatching(/Proving blocks 1 to 299[^]*Proved 299 blocks/),
  })
  node.faults.noProofs = true
  expect(await verify()).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/History cannot be proved.*\[NO_PROOFS\]/),
  })
})
