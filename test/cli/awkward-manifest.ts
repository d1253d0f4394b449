import { playerAddress } from 'metasave-indexer/client'
import type { Write } from '../../src/writer'

/** It tries to end every kind of comment and string. Were it to get out, `BROKEN` would not compile. */
export const TEXT = [
  '*/ BROKEN /* "BROKEN" \'BROKEN\' `${BROKEN}` \\',
  '/ BROKEN',
  '@ts-nocheck @internal #__PURE__ </summary> <b & ]]> \\u002a/',
  '#error BROKEN\rBROKEN\u2028BROKEN\u2029BROKEN\u0085BROKEN\u202e\uffff *',
].join('\n')
const SHORT = '*/"\'\\\n\u2028\u0085</a>${x}'

const NAMES = [
  ...['class', 'default', 'new', '__proto__', 'constructor', 'toString', 'GetType', 'Finalize', 'value__', 'data'],
  ...['a-b', 'a_b', 'aB', 'A B', 'a_b_2', '1st', '-', '🏁', 'Zoë', '得点', 'счёт', 'ß', '\u3164', SHORT],
  ...['player', 'world', 'internal', 'game', 'keys', 'rest', 'System', 'Metasave', 'Json', 'Games', 'PlayerOdd'],
]
const SIMPLE = 'u8 u16 u32 u64 u128 i8 i16 i32 i64 i128 f32 f64 bool address text json bytes'.split(' ')
const nested = (depth: number, wrap: (inner: unknown) => unknown): unknown =>
  depth === 0 ? 'u8' : wrap(nested(depth - 1, wrap))
const of = (scope: string, key: string, type: unknown, more = {}) => ({ scope, key, type, ...more })

export const GAME = 7
export const AWKWARD = {
  format: 1,
  name: 'System */"\n',
  description: TEXT,
  keys: [
    of('PLAYER', 'lap:*', 'f32', { unit: 's', better: 'LOWER', description: 'Best lap on a track' }),
    of('PLAYER', 'lap:count', 'u32'),
    of('PLAYER', 'xp', 'u64', { unit: SHORT, description: TEXT }),
    of('PLAYER', 'name', 'text'),
    of('PLAYER', 'name', 'bool', { route: 'INTERNAL' }),
    of('PLAYER', 'secret', 'i8', { route: 'INTERNAL' }),
    of('PLAYER', 'note', 'json'),
    of('PLAYER', 'wrapped', { struct: [['hex', 'text']] }),
    of('PLAYER', 'odd', { struct: NAMES.map((name) => [name, { option: { enum: [name, 'other'] } }]) }),
    of('WORLD', 'boss', {
      struct: [
        ['hp', 'u32'],
        ['at', { array: ['f32', 3] }],
        ['mood', { enum: ['Asleep', 'Angry'] }],
        ['loot', { list: { option: 'u64' } }],
        ['__proto__', 'text'],
      ],
    }),
    of('WORLD', 'all', { struct: SIMPLE.map((type) => [type, type]) }),
    of('WORLD', 'maybe', { struct: SIMPLE.map((type) => [type, { option: type }]) }),
    of('WORLD', 'variants', { enum: NAMES }),
    of(
      'WORLD',
      'grid',
      nested(8, (inner) => ({ array: [inner, 16] })),
    ),
    of(
      'WORLD',
      'n'.repeat(256),
      nested(8, (inner) => ({ struct: [['n'.repeat(128), inner]] })),
    ),
    of('WORLD', '*', 'bytes'),
    of('WORLD', `${SHORT}*`, 'text'),
    ...SIMPLE.map((type) => of('WORLD', `one ${type}`, type)),
    ...NAMES.flatMap((name) => [of('WORLD', name, 'u8'), of('PLAYER', name, { enum: ['On'] })]),
  ],
}

export const KATE = playerAddress('test', 'kate')

export const PUBLISH: Write[] = [
  { op: 'registerGame', game: GAME },
  { op: 'set', game: GAME, route: 'INTERNAL', key: '$manifest', value: { json: AWKWARD } },
]

/** A value for the key `all`, in the form of `data`. */
export const ALL = {
  ...{ u8: 255, u16: 65_535, u32: 2 ** 32 - 1, u64: `${2n ** 64n - 1n}`, u128: `${2n ** 128n - 1n}` },
  ...{ i8: -128, i16: -32_768, i32: -(2 ** 31), i64: `${-(2n ** 63n)}`, i128: `${-(2n ** 127n)}` },
  ...{ f32: 59.9, f64: 0.1, bool: false, address: KATE, text: 'Zoë', json: { a: [1] }, bytes: '0x00ff' },
}
