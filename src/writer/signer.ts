import { readFileSync } from 'node:fs'
import type { AddressForm } from 'metasave-indexer/client'
import { attempt, badSecret, ETHEREUM_ACCOUNTS, loadKeyPairs, type SigningKey } from './key-pairs'
import { outsideKey } from './outside-signer'
import { SCHEMES, type Scheme, type SignerOptions } from './signer-options'

/** A secret that has been read. Which account it stands for depends on the chain. */
export interface Signer {
  pairFor(form: AddressForm): SigningKey
}

const DEVELOPMENT_ACCOUNTS = ['Alice', 'Bob', 'Charlie', 'Dave', 'Eve', 'Ferdie', 'Player1', 'Player2', 'Player3']
/** Those that the development chains of Frontier and Moonbeam fund, in the order of their keys. */
const ETHEREUM_DEVELOPMENT_ACCOUNTS = ['Alith', 'Baltathar', 'Charleth', 'Dorothy', 'Ethan', 'Faith']
const ACCOUNT_NAMES = [...DEVELOPMENT_ACCOUNTS, ...ETHEREUM_DEVELOPMENT_ACCOUNTS]

export function developmentAccount(name: string): string | undefined {
  return ACCOUNT_NAMES.find((known) => known.toLowerCase() === String(name).toLowerCase())
}

const MALFORMED =
  "The secret is not a valid mnemonic, 32-byte hex seed or private key, secret URI or polkadot.js's JSON."

/** Refuses at once a secret that would do on no chain. */
export async function loadSigner(options: SignerOptions): Promise<Signer> {
  const { account, secret, secretEnv, secretFile, signer } = options
  if ([account, secret, secretEnv, secretFile, signer].filter((source) => source !== undefined).length > 1)
    throw badSecret('Give one signer only: a development account, a variable, a file or an outside signer.')
  const pairs = signer === undefined ? await pairsOf(findSecret(options).trim(), options) : [await outsideKey(signer)]
  if (pairs.length === 0) throw badSecret(MALFORMED)
  return {
    pairFor(form) {
      const pair = pairs.find(({ type }) => (type === 'ethereum') === (form === 'ethereum'))
      if (pair) return pair
      throw badSecret(
        form === 'ethereum'
          ? `This chain has 20-byte accounts, which take an Ethereum key, and the signer is an ${pairs[0].type} key.`
          : 'The signer is an Ethereum key, and this chain has no 20-byte accounts. A hex seed starts with 0x.',
      )
    },
  }
}

async function pairsOf(secret: string, options: SignerOptions): Promise<SigningKey[]> {
  const { scheme, account, passwordEnv = 'METASAVE_PASSWORD' } = options
  if (scheme !== undefined && !SCHEMES.includes(scheme))
    throw badSecret('The scheme must be sr25519, ed25519, ecdsa or ethereum.')
  const { fromJson, fromText } = await loadKeyPairs()
  if (secret.startsWith('{')) {
    const pair = attempt(
      () => fromJson(secret, scheme),
      'The secret starts like JSON, but is not one account as polkadot.js exports it.',
    )
    const variable = isVariableName(passwordEnv) ? passwordEnv : 'the password variable'
    attempt(() => pair.unlock(process.env[passwordEnv]), `The JSON key does not open with the password in ${variable}.`)
    return [pair]
  }
  const isEthereums = account !== undefined && ETHEREUM_DEVELOPMENT_ACCOUNTS.includes(developmentAccount(account)!)
  const schemes: Scheme[] = isEthereums ? ['ethereum'] : scheme ? [scheme] : ['sr25519', 'ethereum']
  return schemes.flatMap((each) => fromText(secret, each) ?? [])
}

function findSecret({ account, secret, secretEnv, secretFile }: SignerOptions): string {
  if (account !== undefined) {
    const name = developmentAccount(account)
    const number = ETHEREUM_DEVELOPMENT_ACCOUNTS.indexOf(name!)
    if (name) return number < 0 ? `//${name}` : `/${ETHEREUM_ACCOUNTS}/${number}`
    throw badSecret(
      `The account must be one of ${ACCOUNT_NAMES.join(', ')}. Put any other key in METASAVE_SECRET or a file.`,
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

/** Not `readTextFile`: a character that is read in another way gives another key, and a file must keep its account. */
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
