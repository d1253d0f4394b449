import { describe, expect, test } from 'vitest'
import { cutTo, keyName, shownAs } from '../explorer/src/parts/bytes'
import { dataText } from '../src/cli/change-text'
import { cutText, endOfText, startOfText } from '../src/cut-text'
import { quoted } from '../src/graphql/scalars'

const games = (count: number) => '🎮'.repeat(count)

describe('the server', () => {
  test('leaves out a character that a cut would split', () => {
    expect([3, 4].map((most) => startOfText(games(3), most))).toEqual([games(1), games(2)])
    expect([3, 4].map((most) => endOfText(games(3), most))).toEqual([games(1), games(2)])
    expect([0, 5, 6].map((most) => cutText(games(3), most))).toEqual(['…', `${games(2)}…`, games(3)])
  })

  test('quotes whole characters', () => {
    expect(quoted(games(200))).toBe(`"${games(29)}…`)
    expect(dataText(games(200))).toBe(`"${games(99)}…`)
  })
})

describe('the explorer', () => {
  test('counts whole characters', () => {
    expect([games(3), games(4), `a${games(9)}`, 'abc', 'abcd'].map((text) => cutTo(3, text))).toEqual([
      games(3),
      `${games(3)}…`,
      `a${games(2)}…`,
      'abc',
      'abc…',
    ])
  })

  test('cuts a key’s name between characters, so that a search for it finds the key', () => {
    const bytes = Buffer.from(`${'a'.repeat(47)}${games(2)}`)
    const name = keyName({ size: bytes.length, prefix: { hex: `0x${bytes.toString('hex')}` } })
    expect(name).toBe(`${'a'.repeat(47)}🎮…`)
    expect(shownAs(name)).toBe(`${'a'.repeat(47)}🎮`)
  })
})
