import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test, vi } from 'vitest'
import { readConfigFile } from '../../src/settings/file'
import { ruleSettings, type When } from '../../src/reactions/rule'
import { WebhookCarrier } from '../../src/reactions/webhook'
import { valuesMeet } from '../../src/reactions/when'
import { valueBytes } from '../../src/writer/write'
import { startTripwire } from '../support/tripwire'

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const directory = mkdtempSync(join(tmpdir(), 'metasave-rules-'))
afterAll(() => rmSync(directory, { recursive: true }))

function read(toml: string) {
  writeFileSync(join(directory, 'metasave.toml'), toml)
  return readConfigFile(join(directory, 'metasave.toml')).reactions
}

const rule = (name: string, filter: string, write: string, when = '') =>
  `[[reactions]]\nname = "${name}"\nfilter = { ${filter} }\nwhen = { ${when} }\nwrite = { ${write} }\n`

describe('the file', () => {
  const hook = (lines: string) => `[[reactions]]\nname = "a"\nfilter = { games = 1, scope = "world" }\n${lines}`
  const url = 'url = "https://example.com"'

  test('is read as people write it, with paths from its own folder', () => {
    expect(read(hook(`from_height = 5\n[reactions.webhook]\n${url}\nsecret_file = "key"`))).toMatchObject([
      { fromHeight: 5, filter: { games: [1], scope: 'WORLD' }, webhook: { secretFile: join(directory, 'key') } },
    ])
  })

  test.each([
    [hook(`[reactions.when]\nreachs = 5`), /line 5: .*unknown key.*"reaches"/],
    [hook(`[reactions.webhook]\nurl = "ftp://user:hunter2@x"\nsecret_env = "S"`), /line 5: .*expected a URL/],
    [hook(`[reactions.webhook]\n${url}\nsecret_env = "whsec_hunter2=="`), /line 6: .*name of a variable/],
    [hook(`[reactions.webhook]\n${url}`), /line 4: .*secret_env/],
    [hook(`[reactions.write]\ngame = 2\nkey = "k"\nset = nan`), /line 7: .*expected text, a number/],
    [hook(`[reactions.when]\nreaches = 9007199254740993`), /line 5: .*goes in "quotes"/],
    [hook(`[reactions.when]\nreaches = 1\nfirst_counts = true`), /line 6: .*goes with `falls_to`/],
    [hook(`[reactions.when]\nevery = "often"`), /line 5: .*expected a number/],
    [hook(`[reactions.write]\ngame = 2\nkey = "k"\nset = 1\nadd = 1`), /line 4: .*one of `set`/],
    [hook(`[reactions.write]\ngame = 2\nkey = "k"\nset = 1\naccount = "hunter2"`), /line 8: .*development account/],
    [hook(`[reactions.write]\ngame = 2\nkey = "k"\nset = 1\nscope = "player"`), /line 8: .*the filter needs/],
    [hook(`[reactions.write]\ngame = 2\nset = 1`), /line 4: .*key: this key is missing/],
    [hook(`[[reactions.conditions]]\ngame = 1\nkey = "k"\nis = "GT"`), /line 7: .*take `int32`/],
    [hook(''), /line 1: .*one of `webhook` and `write`/],
    [rule('a', 'players = ["Bob"]', 'game = 2, key = "k", set = 1'), /line 3: .*expected an address/],
    [rule('a', 'games = 1', 'game = 2, key = "k", set = 1').repeat(2), /line 7: .*two rules are named "a"/],
  ])('has its mistake named with its line (%#)', (toml, message) => {
    expect(() => read(toml)).toThrow(message)
    expect(() => read(toml)).not.toThrow('hunter2')
  })
})

describe('rules that trigger each other', () => {
  const kills = 'games = 1, keys = "Kills"'
  const toKills = (action: string) => `game = 1, key = "Kills", ${action}`

  test('are refused by name, however long the loop', () => {
    const hop = (name: string, from: number, to: number) =>
      rule(name, `games = ${from}`, `game = ${to}, key = "k", add = 1`)
    expect(() => read(hop('in', 0, 1) + hop('a', 1, 2) + hop('b', 2, 3) + hop('c', 3, 1))).toThrow(
      /line 10: .*: a → b → c → a\./,
    )
    expect(read(hop('in', 0, 1) + hop('a', 1, 2) + hop('b', 1, 2) + hop('c', 2, 3))).toHaveLength(4)
  })

  test.each([
    ['', toKills('set = 1'), ''],
    [kills, toKills('copy = true'), 'changed = true'],
    [kills, toKills('add = 10'), 'every = 10'],
    [kills, toKills('set = 100'), 'at_least = 100'],
    ['key_prefix = "Ki"', toKills('remove = true'), ''],
    [
      `any_of = [{ games = 5 }, { players = "${ALICE}" }], scope = "player"`,
      toKills('add = 1, scope = "player"'),
      'operations = "set"',
    ],
  ])('include one on { %s } that writes { %s } when { %s }', (filter, write, when) => {
    expect(() => read(rule('self', filter, write, when))).toThrow('self → self')
  })

  test.each([
    [kills, toKills('set = 0'), 'reaches = 100'],
    [kills, toKills('add = -100'), 'reaches = 100'],
    [kills, toKills('set = 3'), 'operations = "add"'],
    [kills, toKills('remove = true'), 'equals = "x"'],
    [kills, toKills('set = 0'), 'sources = "storage"'],
    [`${kills}, route = "internal"`, toKills('copy = true'), ''],
    [`${kills}, scope = "player"`, toKills('add = 1'), ''],
  ])('do not include one on { %s } that writes { %s } when { %s }', (filter, write, when) => {
    expect(read(rule('self', filter, write, when))).toHaveLength(1)
  })
})

type Held = number | string | null
test.each<[Partial<Record<keyof When, unknown>>, passing: [Held, Held][], failing: [Held, Held][]]>([
  [
    { reaches: 10 },
    [
      [9, 10],
      [0, 99],
      [null, 10],
    ],
    [
      [10, 11],
      [8, 9],
      [11, 9],
      [9, null],
      [9, 'text!'],
    ],
  ],
  [
    { fallsTo: 0 },
    [
      [1, 0],
      [5, -5],
    ],
    [
      [0, -1],
      [null, 0],
      [2, 1],
      [1, null],
    ],
  ],
  [
    { every: 10 },
    [
      [9, 10],
      [19, 45],
      [null, 10],
      [-1, 0],
    ],
    [
      [10, 19],
      [20, 10],
      [null, 9],
    ],
  ],
  [
    { atLeast: 2, atMost: 3 },
    [
      [2, 2],
      [9, 3],
    ],
    [
      [2, 1],
      [2, 4],
      [2, null],
    ],
  ],
  [
    { changed: true },
    [
      [1, 2],
      [null, ''],
      ['', null],
    ],
    [[1, 1]],
  ],
  [
    { equals: 'on' },
    [['on', 'on']],
    [
      ['on', 'off'],
      ['on', null],
    ],
  ],
])('when %o', (given, passing, failing) => {
  const { when } = ruleSettings.parse({ name: 'a', filter: {}, when: given, write: { game: 1, key: 'k', set: 1 } })
  const meets = (pair: Held[]) => {
    const [previous, value] = pair.map((held) => (held === null ? null : valueBytes(held)))
    return valuesMeet(when, { previous, value }, null, 42)
  }
  expect([...passing, ...failing].filter(meets)).toEqual(passing)
})

test.each(['whsec_c2hvcnQ=', 'not base64, though it is long enough for that', ''])(
  'the secret %j is refused',
  async (secret) => {
    vi.stubEnv('HOOK', secret)
    const receiver = await startTripwire()
    const open = () => new WebhookCarrier({ url: `http://${receiver.address}`, secretEnv: 'HOOK', timeoutMs: 1 })
    expect.soft(open).toThrow(expect.objectContaining({ code: 'BAD_SECRET' }))
    expect(await receiver.close()).toBe(0)
  },
)
