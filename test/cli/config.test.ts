import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest'
import { loadSettings, type Flags } from '../../src/cli/config'
import { packagePath } from '../../src/package'

const [home, variables] = [process.cwd(), process.env]
let folder: string

beforeEach(() => {
  process.chdir((folder = realpathSync(mkdtempSync(join(tmpdir(), 'metasave-config-')))))
  process.env = {}
})
afterEach(() => {
  process.chdir(home)
  process.env = variables
  rmSync(folder, { recursive: true })
})

function load(files: Record<string, string | Buffer>, flags: Flags = {}) {
  for (const [name, content] of Object.entries(files)) writeFileSync(name, content)
  return loadSettings(flags)
}

const SAVED_AS: [string, (text: string) => string | Buffer][] = [
  ['UTF-8', (text) => text],
  ['a byte-order mark and CRLF', (text) => `\uFEFF${text.replaceAll('\n', '\r\n')}`],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['big-endian UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le').swap16()],
  ['Windows-1252', (text) => Buffer.from(text.replace('’', '\x92'), 'latin1')],
  ['stray spaces', (text) => text.replace(/^.*$/gm, (line) => `  ${line.replace('=', ' = ')} \t`)],
]

test('the defaults', () => {
  expect(loadSettings({})).toMatchObject({
    source: { rpc: ['ws://127.0.0.1:9944'] },
    database: { directory: '.metasave' },
    host: '127.0.0.1',
    port: 4350,
    squids: [],
  })
})

test.each(SAVED_AS)('files saved with %s', (_, save) => {
  const settings = load({
    'metasave.toml': save('types="types.json"\n[games.4294967295]\nname="Zoé’s quest"\n'),
    '.env': save('PORT="4000"\nexport RPC_URL=\'ws://a.test, ws://b.test\' # two\n'),
    'types.json': save('{\n"types": {"GameId": "u32"}\n}\n'),
  })
  expect(settings).toMatchObject({
    port: 4000,
    source: { rpc: ['ws://a.test', 'ws://b.test'] },
    types: { types: { GameId: 'u32' } },
  })
  expect([...settings.gameNames]).toEqual([[4294967295, 'Zoé’s quest']])
})

test.each([
  ['UTF-32', Buffer.from([...'\uFEFFPORT=4000\n'].join('\0') + '\0', 'utf16le')],
  ['UTF-8 with UTF-16 appended', Buffer.concat([Buffer.from('HOST=::\n'), Buffer.from('PORT=4000\r\n', 'utf16le')])],
])('a file in %s is refused, and not read in part', (_, bytes) => {
  expect(() => load({ '.env': bytes })).toThrow('Cannot read .env: it is not text in UTF-8, UTF-16 or Windows-1252.')
})

test("a game's manifest is found from the file's folder, and checked at once", () => {
  const manifest = '{"format": 1, "keys": []}'
  mkdirSync('games')
  const files = { 'games/metasave.toml': '[games.7]\nmanifest = "racer.json"', 'games/racer.json': `\uFEFF${manifest}` }
  const flags = { config: 'games/metasave.toml' }
  const { gameNames, standInManifests } = load(files, flags)
  expect([gameNames, standInManifests]).toEqual([new Map(), new Map([[7, Buffer.from(manifest)]])])
  expect(() => load({ 'games/racer.json': '{"format": 1, "keys": [{}]}' }, flags)).toThrow(
    /racer\.json is not a valid manifest: keys\[0\]\.scope: expected/,
  )
})

test('flags beat variables, which beat .env, which beats the file', () => {
  const files = { 'metasave.toml': 'port = 1\nreplay = "day.jsonl.gz"\ndb = "postgres://file.test/saves"' }
  expect(load(files)).toMatchObject({
    port: 1,
    source: { replay: join(folder, 'day.jsonl.gz') },
    database: { url: 'postgres://file.test/saves' },
  })
  expect(load({ '.env': 'GQL_PORT=2\nRPC_URL=ws://env.test\nDATA_DIR=kept\nHOST=' })).toMatchObject({
    port: 2,
    host: '127.0.0.1',
    source: { rpc: ['ws://env.test'] },
    database: { directory: 'kept' },
  })
  process.env = { GQL_PORT: ' "3" ', DB_URL: 'postgres://variable.test/saves' }
  expect(load({})).toMatchObject({ port: 3, database: { url: 'postgres://variable.test/saves' } })
  expect(load({}, { port: '0', replay: 'other', data: 'mine' })).toMatchObject({
    port: 0,
    source: { replay: 'other' },
    database: { directory: 'mine' },
  })
})

test("Subsquid's variables name a database", () => {
  process.env = { DB_HOST: 'db.test', DB_NAME: 'squid', DB_PASS: 'p@ss/#', DB_SSL: 'True', DB_SSL_CA: 'PEM' }
  expect(load({}).database).toEqual({
    url: 'postgres://postgres:p%40ss%2F%23@db.test:5432/squid',
    ssl: { ca: 'PEM', rejectUnauthorized: true },
  })
})

test('DB_PASS completes a URL from a flag, a variable or the file, and yields to its password', () => {
  const [bare, completed] = ['postgres://ana@db.test/saves', 'postgres://ana:p%40ss@db.test/saves']
  process.env = { DB_PASS: 'p@ss' }
  expect(load({}, { db: bare }).database).toEqual({ url: completed })
  expect(load({}, { db: 'postgres://ana:own@db.test/' }).database).toEqual({ url: 'postgres://ana:own@db.test/' })
  expect(load({ 'metasave.toml': `db = "${bare}"` }).database).toEqual({ url: completed })
  process.env.DB_URL = bare
  expect(load({ 'metasave.toml': '' }).database).toEqual({ url: completed })
})

describe('TLS to PostgreSQL', () => {
  const URL = 'postgres://db.test/saves'
  const CA = { DB_SSL_CA_FILE: 'ca.pem' }
  const withCa = { ca: 'CA', rejectUnauthorized: true }

  test.each([
    ['', {}, '', undefined],
    ['', { DB_SSL: 'true' }, '', { rejectUnauthorized: true }],
    ['', CA, '', withCa],
    ['', { ...CA, DB_SSL: 'false' }, '', undefined],
    ['?sslmode=disable', { ...CA, DB_SSL: 'true' }, '?sslmode=disable', undefined],
    ['?sslmode=require', {}, '?sslmode=verify-full', undefined],
    ['?sslmode=require&uselibpqcompat=true', { DB_SSL: 'true' }, '?sslmode=require&uselibpqcompat=true', undefined],
    ['?sslmode=require&application_name=a', CA, '?application_name=a', withCa],
    ['?sslmode=require', { DB_SSL_REJECT_UNAUTHORIZED: 'false' }, '', { rejectUnauthorized: false }],
    ['?sslrootcert=ca.pem', { DB_SSL_CA: 'other' }, '', withCa],
  ])('"%s" with %j', (search, given, searchLeft, ssl) => {
    process.env = given
    expect(load({ 'ca.pem': 'CA' }, { db: URL + search }).database).toEqual({ url: URL + searchLeft, ssl })
  })

  test('a key that is none is named', () => {
    process.env = { DB_SSL_KEY: 'words' }
    expect(() => load({}, { db: URL })).toThrow(/^DB_SSL_CERT and DB_SSL_KEY: expected/)
  })
})

test('keys and values may be spelled loosely, and paths count from the file', () => {
  mkdirSync('etc')
  const toml =
    'RPC = " ws://a.test "\nport = "80"\ndata = "saves"\n[api]\ntrusted-proxies = "10.0.0.0/8"\nsubmit = "True"\n[Limits]\npage_size = 7'
  expect(load({ 'etc/other.toml': toml }, { config: 'etc/other.toml' })).toMatchObject({
    source: { rpc: ['ws://a.test'] },
    port: 80,
    database: { directory: join(folder, 'etc', 'saves') },
    api: { trustedProxies: ['10.0.0.0/8'], submit: true },
    limits: { pageSize: 7 },
  })
})

test("a squid's path counts from the file or, as a flag, from the working directory", () => {
  mkdirSync('etc')
  const config = 'etc/other.toml'
  const toml = 'squids = ["src/main.ts", { File = "../b.ts", options = { Page_Size = "7", list = [{ on = "true" }] } }]'
  expect(load({ [config]: toml }, { config }).squids).toEqual([
    { file: join(folder, 'etc', 'src', 'main.ts') },
    { file: join(folder, 'b.ts'), options: { Page_Size: '7', list: [{ on: 'true' }] } },
  ])
  expect(load({}, { config, squid: ['a.ts', 'src/b.ts'] }).squids).toEqual([
    { file: join(folder, 'a.ts') },
    { file: join(folder, 'src', 'b.ts') },
  ])
})

const ALICE = '5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY'
const ALICE_KEY = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'
const contract = (address: string, metadata = '"a.json"') =>
  `[[contracts]]\naddress = "${address}"\nmetadata = ${metadata}\n`

test.each(SAVED_AS)('contracts become one more squid, with metadata saved with %s', (_, save) => {
  mkdirSync('etc')
  const config = 'etc/other.toml'
  const other = `0x${'AB'.repeat(32)}`
  const files = {
    [config]: `${contract(ALICE)}name = "Guild"\n${contract(other, '["a.json", "../b.contract"]')}`,
    'etc/a.json': save('{\n"docs": "Zoé’s"\n}\n'),
    'b.contract': save('{\n"version": 5\n}\n'),
  }
  const a = { file: join(folder, 'etc', 'a.json'), json: { docs: 'Zoé’s' } }
  const b = { file: join(folder, 'b.contract'), json: { version: 5 } }
  const contracts = [
    { address: ALICE_KEY, name: 'Guild', metadata: [a] },
    { address: other.toLowerCase(), metadata: [a, b] },
  ]
  expect(load(files, { config, squid: ['own.ts'] }).squids).toEqual([
    { file: join(folder, 'own.ts') },
    { file: packagePath('squids/ink/src/main.ts'), options: { contracts } },
  ])
})

const RULE =
  '[[reactions]]\nname = "first"\nfilter = { route = "internal" }\nwebhook = { url = "https://a.test", secret_env = "KEY" }\n'

test('enums may have any letter case', () => {
  const [rule] = load({ 'metasave.toml': `${RULE}when.operations = ["Set", " remove "]` }).reactions
  expect(rule).toMatchObject({ filter: { route: 'INTERNAL' }, when: { operations: ['SET', 'REMOVE'] } })
})

test("a time with no offset in a squid's options is in UTC, wherever the file is read", () => {
  const zone = variables.TZ
  variables.TZ = 'Asia/Tokyo'
  onTestFinished(() => void (zone === undefined ? delete variables.TZ : (variables.TZ = zone)))
  const toml = '[[squids]]\nfile = "a.ts"\noptions = [2030-01-02, 2030-01-02 03:04:05, 2030-01-02T03:04:05+01:00]'
  expect(load({ 'metasave.toml': toml }).squids).toMatchObject([
    { options: ['2030-01-02T00:00Z', '2030-01-02T03:04:05Z', '2030-01-02T02:04:05Z'].map((time) => new Date(time)) },
  ])
})

test("the manual's example is valid", () => {
  const manual = readFileSync(packagePath('docs/configuration.md'), 'utf8')
  expect(load({ 'metasave.toml': /```toml([^]*?)```/.exec(manual)![1] }).gameNames.get(1)).toBe('Shooter')
})

describe('a mistake is named', () => {
  test.each([
    ['# ours\n\nprot = 1', 'line 3: prot: unknown key. The nearest known one is "port".'],
    [
      '[limits]\ndepth = 3\npage_sise = 1',
      'line 3: limits.page_sise: unknown key. The nearest known one is "page_size".',
    ],
    ['[api]\nport = 1', 'line 2: api.port: unknown key. It belongs at the top of the file, above the first [table].'],
    ['[limits]\npage_size = 1\npageSize = 2', 'line 3: limits.pageSize: this key is given twice.'],
    ['host = "::"\nport = 70000', 'line 2: port: expected a port, a whole number from 0 to 65535.'],
    ['[limits]\n\npage_size = -1', 'line 3: limits.page_size: number must be greater than 0.'],
    [
      '[api]\ntrusted_proxies = [\n  "10.0.0.1",\n  "nowhere",\n]',
      'line 4: api.trusted_proxies[2]: expected an address',
    ],
    ['[games.1]\nname = "A"\n\n[games.2]', 'line 4: games.2: expected a name, a manifest or both.'],
    ['[games.1]\nname = "A"\n[games.quest]\nname = "B"', 'line 3: games.quest: expected a game id, as in [games.1].'],
    [RULE + RULE, 'line 6: reactions[2].name: two rules are named "first".'],
    [RULE + RULE.replace('internal', 'intrenal'), /line 7: reactions\[2\].filter.route: .* The nearest is INTERNAL/],
    [
      `${RULE}\n[[reactions.conditions]]\ngame = 1\nkey = "a"\nis = "exists"\nrout = 1`,
      'line 10: reactions[1].conditions[1].rout: unknown',
    ],
    ['rpc = "ws://a.test"\nreplay = "b"', 'line 2: replay: give rpc or replay, not both.'],
    ['squids = [\n  "a.ts",\n  { options = 1 },\n]', 'line 3: squids[2].file: this key is missing.'],
    [contract(`${ALICE.slice(0, -1)}Z`), `line 2: contracts[1].address: "${ALICE.slice(0, -1)}Z" is not an address.`],
    [contract(ALICE) + contract(ALICE_KEY), 'line 5: contracts[2].address: contracts[1] has this address too.'],
    [contract(ALICE, '[]'), 'line 3: contracts[1].metadata: expected at least one file.'],
    [contract(ALICE), /Cannot read .*a\.json: there is no such file/],
    [contract(ALICE, '"metasave.toml"'), 'metasave.toml is not ink! metadata: it is not valid JSON.'],
    ['port = 1\nhost = localhost', /line 2: this is not valid TOML .* Text goes in "quotes"/],
    ['port = 1\nfrom = 9007199254740993', 'line 2: a whole number past 2^53 goes in "quotes".'],
    ['port = 1\nfrom = 2016-12-31 23:59:60', 'line 2: this is not a valid time.'],
    ['port = 1\n[__proto__]\nhost = "::"', 'line 2: a key may not be named __proto__.'],
    ['[Reactions]\nname = "a"\nFilter = {\n  game = 1,\n  rout = 1,\n}', 'line 5: Reactions.Filter.rout: unknown'],
    ['host = “a”', /line 1: .* straight quotes/],
    ['data = "C:\\saves"', /line 1: .* 'single quotes'/],
  ])('in %j', (toml, message) => expect(() => load({ 'metasave.toml': toml })).toThrow(message))

  test.each<[Flags, string]>([
    [{ port: 'http' }, '--port "http": expected a port'],
    [{ from: '1.5' }, '--from "1.5": expected a block height'],
    [{ from: '' }, '--from "": expected a block height'],
    [{ replay: 'a', speed: '0' }, '--speed "0": expected a number above 0'],
    [{ speed: '2' }, 'Name one with --replay'],
    [{ rpc: ['ws://a.test'], replay: 'b' }, 'Give --rpc or --replay, not both'],
    [{ db: 'postgres://a.test/b', data: 'c' }, 'Give --db or --data, not both'],
    [{ squid: ['a.ts', ' '] }, '--squid: expected a value that is not empty'],
    [{ host: '0.0.0.0:80' }, '--host: expected an address'],
    [{ config: 'none.toml' }, 'Cannot read none.toml: there is no such file'],
    [{ types: '.' }, 'Cannot read .: it is a directory'],
  ])('in %j', (flags, message) => expect(() => load({}, flags)).toThrow(message))

  test('without the secret beside it', () => {
    for (const [toml, flags] of [
      ['db = "postgres://a:hunter2@b', {}],
      ['db = "mysql://a:hunter2@b"', {}],
      ['', { db: 'a:hunter2@b' }],
    ] as const) {
      expect(() => load({ 'metasave.toml': toml }, flags)).toThrow(/^(?![^]*hunter2)/)
    }
  })
})

describe('a types bundle', () => {
  const types = { GameId: 'u32' }
  const read = (json: unknown) =>
    load({ 't.json': typeof json === 'string' ? json : JSON.stringify(json) }, { types: 't.json' }).types

  test("may be Subsquid's, polkadot.js's, or bare types with comments", () => {
    const versions = [{ minmax: [0, null], types }]
    expect(read({ types, versions })).toMatchObject({ types, versions })
    expect(read({ 'node-template': { types } })).toMatchObject({ 'node-template': { types } })
    expect(read({ spec: { game: { types: versions } } })).toMatchObject({ game: { types: {}, versions } })
    expect(read('{ // ours\n "GameId": "u32", "Odd": "a, }//",\n}')).toMatchObject({
      types: { ...types, Odd: 'a, }//' },
    })
  })

  test.each([
    ['{\n"types": {\n"A" "u8"}}', 'its JSON is invalid on line 3'],
    ['A:\n  u8', `(Unexpected token 'A', "A: u8")`],
    ['{"versions": [{"minmax": ["n/a", 1], "types": {}}]}', 'takes spec versions or null'],
    ['[]', 'expected an object'],
    ['{"types": {"A": 1}}', 'the definition of A is neither text nor an object'],
  ])('is refused as %j', (json, message) => expect(() => read(json)).toThrow(message))
})
