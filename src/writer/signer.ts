import { readFileSync } from 'node:fs'
import type { KeyringPair, KeyringPair$Json } from '@polkadot/keyring/types' with { 'resolution-mode': 'import' }
import { UserError } from '../errors'

/** Give one of `account`, `secretEnv`, `secretFile` and `secret`. With none, `METASAVE_SECRET[_FILE]` is read. */
export interface SignerOptions {
  /** A development account by name, such as `Alice`. Its key is public. */
  account?: string
  /** The name of a variable that holds a mnemonic, a secret URI or polkadot.js's JSON. */
  secretEnv?: string
  /** A file that holds one of the same. */
  secretFile?: string
  /** One of the same, for a program that gets it from a vault. */
  secret?: string
  /** The name of the variable with the password of a JSON key. Default: `METASAVE_PASSWORD`. */
  passwordEnv?: string
  /** Of a mnemonic or a URI. Default: `sr25519`. */
  scheme?: 'sr25519' | 'ed25519' | 'ecdsa'
}

const DEVELOPMENT_ACCOUNTS = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie', 'Player1', 'Player2', 'Player3']

export function developmentAccount(name: string): string | undefined {
  return DEVELOPMENT_ACCOUNTS.find((known) => known.toLowerCase() === String(name).toLowerCase())
}

// No message repeats what it was given, and none carries a library's error: either may hold the secret.
const badSecret = (message: string) => new UserError('BAD_SECRET', message)

export async function loadSigner(options: SignerOptions): Promise<KeyringPair> {
  const secret = findSecret(options).trim()
  const [{ Keyring }, crypto] = await Promise.all([import('@polkadot/keyring'), import('@polkadot/util-crypto')])
  await crypto.cryptoWaitReady()
  const { scheme = 'sr25519', passwordEnv = 'METASAVE_PASSWORD' } = options
  if (!['sr25519', 'ed25519', 'ecdsa'].includes(scheme))
    throw badSecret('The scheme must be sr25519, ed25519 or ecdsa.')
  const keyring = new Keyring({ type: scheme })
  if (secret.startsWith('{')) {
    const pair = attempt(
      () => keyring.createFromJson(JSON.parse(secret) as KeyringPair$Json),
      'The secret starts like JSON, but is not one account as polkadot.js exports it.',
    )
    const variable = isVariableName(passwordEnv) ? passwordEnv : 'the password variable'
    attempt(() => pair.unlock(process.env[passwordEnv]), `The JSON key does not open with the password in ${variable}.`)
    return pair
  }
  // The keyring would pad any short text to a seed, so that a mistyped secret became a guessable key.
  const [, words, path] = /^([^/]*)(.*)$/s.exec(secret)!
  const phrase = words.trim().replace(/\s+/g, ' ')
  const isKnownForm = phrase === '' ? path !== '' : /^0x[0-9a-f]{64}$/i.test(phrase) || crypto.mnemonicValidate(phrase)
  const malformed = "The secret is not a valid mnemonic, 32-byte hex seed, secret URI or polkadot.js's JSON."
  if (!isKnownForm) throw badSecret(malformed)
  return attempt(() => keyring.createFromUri(phrase + path), malformed)
}

function findSecret({ account, secret, secretEnv, secretFile }: SignerOptions): string {
  if ([account, secret, secretEnv, secretFile].filter((source) => source !== undefined).length > 1)
    throw badSecret('Give one signer only: a development account, a variable or a file.')
  if (account !== undefined) {
    const name = developmentAccount(account)
    if (name) return `//${name}`
    throw badSecret(
      `The account must be one of ${DEVELOPMENT_ACCOUNTS.join(', ')}. Put any other key in METASAVE_SECRET or a file.`,
    )
  }
  if (secret !== undefined) return secret
  if (secretEnv !== undefined) return readSecretVariable(secretEnv)
  const { METASAVE_SECRET, METASAVE_SECRET_FILE } = process.env
  if (secretFile !== undefined) return readSecretFile(secretFile)
  if (METASAVE_SECRET) return METASAVE_SECRET
  if (METASAVE_SECRET_FILE) return readSecretFile(METASAVE_SECRET_FILE)
  throw badSecret('There is no signer. Set METASAVE_SECRET or METASAVE_SECRET_FILE, or name a development account.')
}

export function readSecretVariable(name: string): string {
  const value = process.env[name]
  if (value) return value
  throw badSecret(
    isVariableName(name)
      ? `The variable ${name} is not set.`
      : 'The variable with the secret is not set. Give its name, not the secret itself.',
  )
}

export function readSecretFile(path: string): string {
  try {
    const bytes = readFileSync(path)
    // PowerShell's `>` writes UTF-16.
    return bytes.toString(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf16le' : 'utf8')
  } catch (error) {
    throw badSecret(`The file with the secret cannot be read (${(error as NodeJS.ErrnoException).code}).`)
  }
}

const isVariableName = (name: string) => /^[A-Z_][A-Z0-9_]*$/.test(name)

function attempt<Result>(work: () => Result, failure: string): Result {
  try {
    return work()
  } catch {
    throw badSecret(failure)
  }
}
