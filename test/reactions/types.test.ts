import { manifests } from 'metasave-indexer/client'
import { describe, expect, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { findMismatches } from '../../src/reactions/mismatches'
import { ruleSettings } from '../../src/reactions/rule'
import { reactionSettings } from '../../src/reactions/settings'
import { valuesMeet } from '../../src/reactions/when'

const BOSS: manifests.Type = {
  struct: [
    ['hp', 'u64'],
    ['mood', { enum: ['Asleep', 'Angry'] }],
  ],
}
const WEBHOOK = { url: 'https://example.com', secretEnv: 'S' }
const ruleOf = (fields: object) =>
  ruleSettings.parse({
    name: 'r',
    filter: { scope: 'PLAYER' },
    ...('write' in fields || { webhook: WEBHOOK }),
    ...fields,
  })

const MISFIT = Buffer.from('abc')
const boss = (hp: number, mood = 'Asleep') => ({ hp, mood })

// prettier-ignore
test.each<[manifests.Type, when: object, passing: unknown[][], failing: unknown[][]]>([
  ['f64', { fallsTo: 60.5 }, [[61, 60.5], [61, 59.9]], [[null, 59.9], [60.5, 59.9], [62, 60.51], [MISFIT, 59.9]]],
  ['f64', { fallsTo: 60.5, firstCounts: true }, [[null, 59.9], [MISFIT, 59.9], [61, 60]], [[60, 59], [null, 61], [61, null]]],
  ['f32', { atMost: '59.8999999' }, [[null, 59.9]], [[null, 59.90001]]],
  ['f32', { every: 0.1 }, [[0.29, 0.3], [-0.05, 0], [null, 0.1]], [[0.3, 0.39], [-0.1, -0.05]]],
  ['u64', { reaches: '9007199254740993' }, [[2n ** 53n, 2n ** 53n + 1n]], [[0, 2n ** 53n], [2n ** 53n + 1n, 2n ** 60n]]],
  ['u128', { every: '1e20' }, [[10n ** 20n - 1n, 10n ** 20n]], [[10n ** 20n, 2n * 10n ** 20n - 1n]]],
  ['u32', { atLeast: 3e9 }, [[null, 3e9]], [[null, 5], [null, MISFIT]]],
  ['text', { atLeast: 10 }, [], [[null, 'Kate'], [null, '12']]],
  ['u64', { equals: 7 }, [[null, 7]], [[7, 8], [7, null]]],
  ['bool', { equals: true }, [[false, true]], [[true, false]]],
  [BOSS, { path: ['hp'], fallsTo: 0 }, [[boss(1), boss(0)]], [[boss(0), boss(0, 'Angry')]]],
  [BOSS, { path: ['mood'], equals: 'Angry' }, [[null, boss(1, 'Angry')]], [[null, boss(1)], [null, MISFIT]]],
  [BOSS, { equals: boss(1) }, [[null, boss(1)]], [[null, boss(2)]]],
  ['json', { path: ['laps', 1], atMost: 60.5 }, [[null, { laps: [70, 60] }]], [[null, { laps: [60] }], [null, { laps: [0, '1'] }]]],
  ['json', { path: ['class'], equals: '7' }, [[null, { class: '7' }]], [[null, { class: 7 }], [null, {}]]],
  ['json', { equals: { json: { a: 1, b: 2 } } }, [[null, { b: 2, a: 1 }]], [[null, { a: 1 }]]],
])('a value of %j meets %j', (type, given, passing, failing) => {
  const { when } = ruleOf({ when: given })
  const meets = (pair: unknown[]) => {
    const [previous, value] = pair.map((held) =>
      held === null || Buffer.isBuffer(held) ? held : Buffer.from(manifests.encode(type, held)),
    )
    return valuesMeet(when, { previous, value }, type, 42)
  }
  expect([...passing, ...failing].filter(meets)).toEqual(passing)
})

describe('a rule that cannot work with its types', () => {
  const types = { name: 'text', 'lap:*': 'f64', 'tag:*': 'text', 'tag:count': 'u8', lives: 'u8', xp: 'u64', boss: BOSS }
  const keys = Object.entries(types).map(([key, type]) => ({ scope: 'PLAYER', key, type }))
  const manifest = manifests.parse(Buffer.from(JSON.stringify({ format: 1, keys })))
  const mismatchesOf = (fields: object) =>
    findMismatches([ruleOf(fields)], (game) => (game === 7 ? manifest : null), new AddressFormat(42, 32))
  const on = (key: string, when: object) => ({ filter: { games: [7], keys: [key] }, when })
  const testing = (key: string, condition: object) => ({ conditions: [{ game: 7, key, is: 'GT', ...condition }] })
  const writing = (key: string, deed: object) => ({
    filter: { games: [1], scope: 'PLAYER' },
    write: { game: 7, scope: 'PLAYER', key, ...deed },
  })

  test.each<[object, string]>([
    [
      on('name', { reaches: 10 }),
      'never fires for "name" of game 7, which is declared as text: `reaches` needs a number.',
    ],
    [on('boss', { fallsTo: 0 }), '`falls_to` needs a number'],
    [on('boss', { path: ['mp'], atMost: 0 }), '`path` leads to nothing'],
    [on('boss', { path: ['mood'], equals: 'Sad' }), 'can meet `equals`'],
    [on('lives', { reaches: 256 }), '`reaches` is out of its range'],
    [on('lives', { fallsTo: 255 }), '`falls_to` is out of its range'],
    [on('other', { atLeast: 3e9 }), 'which has no declared type: `at_least` is out'],
    [{ filter: { games: [7], anyOf: [{ keyPrefix: 'tag:x' }] }, when: { every: 1 } }, '"tag:x*" of game 7'],
    [{ filter: { players: [`0x${'ab'.repeat(20)}`] } }, 'has 20 bytes, and an account of this chain has 32'],
    [testing('lap:spa', { int32: 5 }), 'so use `number`'],
    [testing('name', { number: 5 }), 'that is no number'],
    [testing('xp', { is: 'EQ', number: 0.5 }), 'can meet `number`'],
    [testing('xp', { is: 'EQ', value: 'five' }), 'bytes of `value`'],
    [writing('lives', { set: 300 }), '`set` does not fit'],
    [writing('other', { set: 0.5 }), 'has no declared type: `set` needs one'],
    [writing('lap:spa', { add: 1 }), '`add` needs an integer'],
    [{ ...writing('xp', { set: '100' }), filter: { scope: 'PLAYER' }, when: { atLeast: 100, atMost: 100 } }, 'r → r'],
  ])('is named: %j', (fields, message) => {
    expect(mismatchesOf(fields)).toEqual([expect.stringContaining(message)])
  })

  test.each<object>([
    on('lap:spa', { fallsTo: 60.5 }),
    on('lives', { fallsTo: 255, firstCounts: true }),
    on('boss', { path: ['hp'], every: 10 }),
    on('name', { changed: true }),
    on('other', { reaches: 10 }),
    { filter: { games: [7], keyPrefix: 'tag:' }, when: { reaches: 1 } },
    { filter: { games: [7], scope: 'WORLD', keys: ['name'] }, when: { reaches: 1 } },
    testing('boss', { path: ['hp'], number: 3e9 }),
    writing('boss', { set: boss(5) }),
    writing('xp', { add: '9007199254740993' }),
  ])('is not %j', (fields) => {
    expect(mismatchesOf(fields)).toEqual([])
  })
})

test('a loop through values that need a type is refused with no manifest at hand', () => {
  const loops = (when: object, set: unknown) =>
    !reactionSettings.safeParse([{ name: 'r', filter: {}, when, write: { game: 1, key: 'k', set } }]).success
  expect([loops({ atMost: 60.5 }, 59.9), loops({ path: ['hp'], atMost: 0 }, boss(0))]).toEqual([true, true])
  expect([loops({ atMost: 60.5 }, 61.5), loops({ path: ['hp'], fallsTo: 0 }, boss(9))]).toEqual([false, false])
})
