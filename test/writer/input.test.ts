import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inspect } from 'node:util'
import { Keyring } from '@polkadot/keyring'
import { cryptoWaitReady, mnemonicGenerate } from '@polkadot/util-crypto'
import { Bytes } from 'metasave-indexer/client'
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest'
import type { SignerOptions } from '../../src/writer'
import { loadSigner } from '../../src/writer/signer'
import { checkWrite, commute, untypedBytes, type Write } from '../../src/writer/write'

await cryptoWaitReady()
const words = mnemonicGenerate()
const pair = new Keyring({ type: 'sr25519' }).createFromUri(`${words}//game`)
const directory = mkdtempSync(join(tmpdir(), 'metasave-secret-'))
const file = (content: string | Buffer) => {
  writeFileSync(join(directory, 'key'), content)
  return join(directory, 'key')
}
afterEach(() => vi.unstubAllEnvs())
afterAll(() => rmSync(directory, { recursive: true }))

describe('a signer', () => {
  const address = async (options: SignerOptions) => (await loadSigner(options)).pairFor(42).address

  test('comes by name, from a variable, or from a file as editors save it', async () => {
    expect(await address({ account: 'alice' })).toBe('5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY')
    vi.stubEnv('METASAVE_SECRET', `${words}//game`)
    expect(await address({})).toBe(pair.address)
    const saved = `\uFEFF ${words.replace(' ', '  ')}//game\r\n`
    expect(await address({ secretFile: file(saved) })).toBe(pair.address)
    expect(await address({ secretFile: file(Buffer.from(saved, 'utf16le')) })).toBe(pair.address)
    await expect(address({ secretFile: file(Buffer.from(saved, 'utf16le').swap16()) })).rejects.toThrow('not a valid')
  })

  test.each([
    ['an accent in Windows-1252', '//caf\xe9', '//caf\ufffd'],
    ['an end-of-file mark', '//game\x1a', '//game\x1a'],
  ])('from a file with %s is the account that it was in 0.1.0', async (_, written, read) => {
    const secretFile = file(Buffer.from(words + written, 'latin1'))
    expect(await address({ secretFile })).toBe(new Keyring({ type: 'sr25519' }).createFromUri(words + read).address)
  })

  test("comes from polkadot.js's JSON with its password", async () => {
    const secretFile = file(JSON.stringify(pair.toJson('open sesame')))
    await expect(loadSigner({ secretFile })).rejects.toThrow('does not open with the password in METASAVE_PASSWORD')
    vi.stubEnv('METASAVE_PASSWORD', 'open sesame')
    expect((await loadSigner({ secretFile })).pairFor(42)).toMatchObject({ address: pair.address, isLocked: false })
  })

  test.each<[string, SignerOptions]>([
    ['a mistyped mnemonic', { secret: `${words}x` }],
    ['a short text, which the keyring would pad', { secret: words.slice(0, 25) }],
    ['broken JSON', { secret: `{"encoded": ${words}` }],
    ['a bad path', { secret: `${words}//` }],
    ['a secret given as a name', { account: words }],
    ['a secret given as a variable', { secretEnv: words }],
    ['a secret given as a file', { secretFile: words }],
    ['two signers', { secret: words, account: 'Alice' }],
    ['an empty secret', { secret: ' ' }],
  ])('is refused, and not repeated, for %s', async (_, options) => {
    const error = await loadSigner(options).catch((error) => error)
    expect(error.code).toBe('BAD_SECRET')
    expect(inspect(error)).not.toContain(words.slice(0, 9))
  })
})

test.each<[object, RegExp]>([
  [{ op: 'put' }, /op must be one of/],
  [{ game: -1 }, /game must be/],
  [{ game: '1' }, /game must be/],
  [{ value: 1.5 }, /whole number/],
  [{ value: 2 ** 31 }, /whole number/],
  [{ value: undefined }, /A value must be/],
  [{ value: { level: 1 } }, /A value must be/],
  [{ value: { json: 1n } }, /no JSON form/],
  [{ key: { hex: '0xabc' } }, /A key must be/],
  [{ key: '\ud83d' }, /surrogate/],
  [{ route: 'internal' }, /route must be/],
  [{ user: pair.address }, /"user" is none of the fields/],
  [{ player: '' }, /not an address/],
])('a write with %o is refused', (slip, message) => {
  const encodeUndeclared = () => {
    const write = checkWrite({ op: 'set', game: 1, key: 'k', value: 1, ...slip } as Write)
    return write.op === 'set' && untypedBytes(write.value)
  }
  expect(encodeUndeclared).toThrow(message)
})

test('writes may change places only where that changes nothing', () => {
  const mayPass = (one: Write, other: Write) => commute([checkWrite(one)], [checkWrite(other)])
  const set: Write = { op: 'set', game: 1, key: 'k', value: 1 }
  const add: Write = { op: 'add', game: 1, key: 'k', amount: 1 }
  expect([
    mayPass(add, add),
    mayPass(set, { ...set, key: 'j' }),
    mayPass(set, { ...set, route: 'INTERNAL' }),
  ]).not.toContain(false)
  expect([mayPass(set, set), mayPass(set, add), mayPass({ op: 'registerGame', game: 1 }, set)]).not.toContain(true)
})

describe('a value that the SDK has read', () => {
  const written = (value: Bytes) => {
    const write = checkWrite({ op: 'set', game: 0, key: 'copy', value })
    return write.op === 'set' && `0x${untypedBytes(write.value).toString('hex')}`
  }

  test.each(['0x', '0x00ff', Bytes.from('plain text').hex, Bytes.from('{ "spaced": 1.0 }').hex])(
    'is written as the same bytes: %s',
    (hex) => expect(written(Bytes.fromHex(hex))).toBe(hex),
  )

  test('is refused where the server withheld it', () => {
    expect(() => written(Bytes.from('[withheld by metasave redact]'))).toThrow('withholds')
  })
})
