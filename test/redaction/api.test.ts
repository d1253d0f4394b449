import { expect, test } from 'vitest'
import { redact } from '../../src/indexer/redact'
import { BUILT_IN } from '../../src/service/subjects'
import { hexOf, playerKey } from '../support/chain-builder.mjs'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { everything } from './parts'

test('the proof of an absent record is refused where it would show a redacted one', async () => {
  const [ann, bo] = [playerKey(1), playerKey(2)]
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(1, () => [{ game: 1, player: ann, key: 'name', value: 'Ann' }]),
  )
  const { service } = await scratchIndex(recording)
  const prove = () => service.query(`{ proof(game: 1, player: "${bo}", route: EXTERNAL) { nodes } }`)
  expect((await prove()).proof.nodes.join()).toContain(hexOf('Ann').slice(2))
  await redact({ ...service, subjects: BUILT_IN }, [{ ...everything, player: ann }])
  await expect(prove()).rejects.toMatchObject({ code: 'VALUE_WITHHELD' })
})

test('the stand-in has no meaning under any declared type, in the API or in SQL', async () => {
  const manifest = JSON.stringify({ format: 1, keys: [{ scope: 'WORLD', key: 'Motto', type: 'text' }] })
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(1, () => [
      { game: 1, route: 'Internal', key: '$manifest', value: manifest },
      { game: 1, key: 'Motto', value: 'Onward' },
    ]),
  )
  const { service } = await scratchIndex(recording)
  const read = async () => [
    ...(await service.query('{ world(game: 1, keys: ["Motto"]) { data } }')).world,
    ...(await service.database.query(
      "select value_data as data, analytics.is_withheld(value) from analytics.entries where key = 'Motto'",
    )),
  ]
  expect(await read()).toEqual([{ data: 'Onward' }, { data: 'Onward', is_withheld: false }])
  await redact({ ...service, subjects: BUILT_IN }, [{ player: null, game: 1, route: null, key: hexOf('Motto') }])
  expect(await read()).toEqual([{ data: null }, { data: null, is_withheld: true }])
})
