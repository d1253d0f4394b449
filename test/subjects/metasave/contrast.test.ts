import 'reflect-metadata'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { contrastOf } from '../../../src/subjects/metasave/api/timeline/contrast'
import { stretchesOf } from '../../../src/subjects/metasave/api/timeline/stretches'
import { Blob } from '../../../src/subjects/metasave/feed/blob'
import { scratchIndex, scratchRecording } from '../../support/scratch'
import { publish, write } from './racer'

function shown(from: string | Buffer, to: string | Buffer): string[] {
  const sideOf = (value: string | Buffer) => ({ value: new Blob(Buffer.from(value)) })
  const { parts } = contrastOf({ bytesLeft: 1e6 } as never, sideOf(from), sideOf(to))
  return parts.map(({ before, from, to, after }) => `${before}<${from}|${to}>${after}`)
}

const [a, zeros] = [(count: number) => 'a'.repeat(count), (count: number) => '00'.repeat(count)]
const hex = (digits: string) => Buffer.from(digits, 'hex')

test.each([
  [
    '{"hp":10,"name":"Zoë","gold":100}',
    '{"hp":9,"name":"Zoë","gold":1000}',
    ['{"hp":<10|9>,"name":"Zoë…', '…,"name":"Zoë","gold":<100|1000>}'],
  ],
  ['[1,2,3]', '[1,2,3,4]', ['[1,2,3<|,4>]']],
  ['same', 'same', []],
  ['', 'new', ['<|new>']],
  ['🐉🐉🐉', '🐉🐊🐉', ['🐉<🐉|🐊>🐉']],
  [`${a(100)}b${a(100)}`, `${a(100)}c${a(100)}`, [`…${a(24)}<b|c>${a(12)}…`]],
  ['x', `x ${a(500)}`, [`x<| ${a(59)}…${a(60)}>`]],
  [hex(`01${zeros(99)}02`), hex(`03${zeros(99)}04`), [`<01|03>${zeros(6)}…`, `…${zeros(12)}<02|04>`]],
  ['text', hex('74ff'), ['74<657874|ff>']],
])('what differs between two values, case %#', (from, to, parts) => expect(shown(from, to)).toEqual(parts))

test('the stretches turn one text into the other, and part no character', () => {
  const text = fc.array(fc.constantFrom('a', 'b', '1', ' ', ',', '🐉', '🐊', '𐐉', a(45))).map((all) => all.join(''))
  fc.assert(
    fc.property(text, text, (from, to) => {
      const patched = stretchesOf(from, to, true).reduceRight((text, stretch) => {
        const put = to.slice(...stretch.to)
        expect(put).not.toMatch(/\p{Cs}/u)
        return text.slice(0, stretch.from[0]) + put + text.slice(stretch.from[1])
      }, from)
      expect(patched).toBe(to)
    }),
    { numRuns: 500 },
  )
})

test('a declared value is contrasted as its data, and only the first places are given', async () => {
  const type = { list: 'u16' } as const
  const track = (bump: number) => Array.from({ length: 100 }, (_, at) => (at % 10 === 9 ? at + bump : at))
  const file = scratchRecording((chain) => {
    chain.block([
      publish({ format: 1, keys: [{ scope: 'WORLD', key: 'track', type }] }),
      write(undefined, 'track', type, track(0)),
    ])
    chain.block([write(undefined, 'track', type, track(500)), write(undefined, 'added', 'u8', 1)])
  })
  const { service } = await scratchIndex(file)
  const { difference } = await service.query(
    '{ difference(fromHeight: 1, toHeight: 2) { entries { contrast { form total parts { from to } } } } }',
  )
  const parts = [9, 19, 29, 39, 49, 59, 69, 79].map((at) => ({ from: String(at), to: String(at + 500) }))
  expect(difference.entries).toEqual([{ contrast: { form: 'DATA', total: 10, parts } }, { contrast: null }])
})
