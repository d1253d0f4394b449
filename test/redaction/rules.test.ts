import { expect, test } from 'vitest'
import { parseAddress } from '../../src/decode/address'
import { readChainFacts } from '../../src/heads/chain-facts'
import { redact } from '../../src/indexer/redact'
import { ruleSettings } from '../../src/reactions/rule'
import { findTriggers } from '../../src/reactions/triggers'
import { BUILT_IN } from '../../src/service/subjects'
import { playerKey } from '../support/chain-builder.mjs'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { everything } from './parts'

test('a rule does not test or copy a withheld value, and fires where only presence counts', async () => {
  const [ann, bo] = [playerKey(1), playerKey(2)]
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(2, (value: number) => [ann, bo].map((player) => ({ game: 1, player, key: 'xp', value }))),
  )
  const { service } = await scratchIndex(recording)
  const { database } = service
  await redact({ database, subjects: BUILT_IN }, [{ ...everything, player: ann }])
  const { addresses } = (await readChainFacts(database))!
  const fired = async (more: object) => {
    const write = { game: 2, key: 'k', set: 1, account: 'Bob' }
    const rule = ruleSettings.parse({ name: 'a', filter: { scope: 'PLAYER', keys: ['xp'] }, write, ...more })
    const { triggers } = await findTriggers(database, rule, { start: [2, 0], to: 2, addresses })
    return triggers.map(({ player }) => parseAddress(player!))
  }
  const holds = (condition: object) => ({ conditions: [{ game: 1, key: 'xp', ...condition }] })
  for (const more of [{}, holds({ is: 'EXISTS' })]) expect(await fired(more)).toEqual([ann, bo])
  for (const more of [{ write: { game: 2, key: 'k', copy: true, account: 'Bob' } }, holds({ is: 'NE', int32: 9 })])
    expect(await fired(more)).toEqual([bo])
  // The stand-in equals itself, and the values do not.
  expect(await fired({ when: { changed: false } })).toEqual([])
})
