import { expect, test } from 'vitest'
import { CHARLIE } from '../subjects/metasave/names'
import { eventually } from '../support/client'
import { DATABASE_KINDS } from '../support/database'
import { fixture } from '../support/node'
import { scratchIndex, scratchNode } from '../support/scratch'
import { contentsOf, expectTruthAt, MESSAGE, Mirror, range, truthAt } from '../support/truth'

test('gives each wrapped call its author, and each unseen change its block', async () => {
  const { node, service } = await scratchIndex(fixture('studio'))
  const rows = await service.database.query<any>(
    'select * from analytics.changes where height > 0 order by height, position',
  )
  expect(rows.filter((row) => row.key_text.startsWith('NO-'))).toEqual([])
  expect(
    rows.filter((row) => row.source === 'CALL' && row.author !== CHARLIE).map((row) => [row.key_text, row.author]),
  ).toEqual([
    ['multisig-1', '5HaswzKkUvAm1dUspG71KFUdUQWXsvzyfpikgjwy4LDivB9Y'],
    ['multisig', '5F6JSs7vuHYEaM88YuX185ZSHJHCAQiF46ygVeTW4iR2TZxq'],
    ['derivative', '5E3wj6reXntQ8WTwYawi2Ev86TPhxSXtbtkmdNMZtKRstRJx'],
  ])
  expect(
    rows.filter((row) => row.source === 'STORAGE').map((row) => `${row.height} ${row.key_text} ${row.value_int}`),
  ).toEqual([
    '11 Day 14',
    '13 Day 25',
    '15 Day 35',
    '40 Decree null',
    '81 referendum null',
    '153 gil null',
    '153 gold 250',
    '153 gil null',
    '153 gold 900',
  ])
  // The upgrade swaps two pallets' indices, so with its own metadata this block would hold no Metasave call.
  expect(rows.filter((row) => row.height === 152).map((row) => row.source)).toEqual(['CALL', 'CALL'])
  await expectTruthAt(service, node.recording, [10, 11, 13, 39, 40, 81, 152, 153, 162])
})

test('without proofs, reads all of the pallet only at genesis and after the upgrade, not when a referendum wakes', async () => {
  const scanned = new Set<number>()
  const { recording } = await scratchNode(fixture('studio'))
  const pallet = '0xee938264ee1fc93c07546cd7a3f03352'
  const methods = {
    state_getKeysPaged(prefix: string, limit: number, after: string | null, hash: string) {
      if (prefix.startsWith(pallet)) scanned.add(recording.block(hash).height)
      return recording.keys(hash, prefix, after ?? undefined, limit)
    },
  }
  await scratchIndex(fixture('studio'), { methods, noProofs: true })
  expect([...scanned]).toEqual([0, 153])
})

test.each(DATABASE_KINDS)('follows every fork, and ends with what a backfill holds, on %s', async (kind) => {
  const { node, service } = await scratchIndex(fixture('studio'), { from: 120 }, { kind })
  const [live, final, sleepy] = [new Mirror(), new Mirror(), new Mirror()]
  const subscriptions = [
    service.subscribe(`subscription { feed(snapshot: true) { ${MESSAGE} } }`, {}, live.apply),
    service.subscribe(`subscription { feed(snapshot: true, finality: FINALIZED) { ${MESSAGE} } }`, {}, final.apply),
    service.subscribe('subscription { heads { hash } }'),
  ]
  for (let step = 0, heads = node.next(0); !heads.done; step++) {
    await service.reach((heads = node.next()))
    const { entries } = truthAt(node.recording, heads.best.hash)
    await eventually(() => live.expectToHold(entries))
    await eventually(() => final.expectToHold(truthAt(node.recording, heads.finalized.hash).entries))
    await eventually(() => expect(subscriptions[2].values.at(-1)).toEqual({ hash: heads.best.hash }))
    if (step % 4 > 0) continue
    await sleepy.poll(service)
    sleepy.expectToHold(entries)
  }
  for (const subscription of subscriptions) await subscription.close()
  const kinds = (mirror: Mirror) => new Set(mirror.messages.map((message) => message.kind))
  expect([kinds(live).has('RETRACTED'), kinds(sleepy).has('RETRACTED'), kinds(final).has('RETRACTED')]).toEqual([
    true,
    true,
    false,
  ])
  await expectTruthAt(service, node.recording, range(120, 162))
  expect(await contentsOf(service.database)).toEqual(
    await contentsOf((await scratchIndex(fixture('studio'))).service.database),
  )
})
