import type { Hex } from '../../chain/chain'
import { publicKeyIn, type AddressFormat } from '../../decode/address'
import { UserError } from '../../errors'

interface Kind<Value> {
  expected: string
  /** As JSON Schema. */
  schema: object
  parse(text: string): Value | undefined
}

const LARGEST_INDEX = 2 ** 32 - 1

const index: Kind<number> = {
  expected: `a whole number up to ${LARGEST_INDEX}`,
  schema: { type: 'integer', minimum: 0, maximum: LARGEST_INDEX },
  parse: (text) => (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= LARGEST_INDEX ? Number(text) : undefined),
}

const hash: Kind<Hex> = {
  expected: 'a hash: 0x and 64 hexadecimal digits',
  schema: { type: 'string', pattern: '^0x[0-9a-fA-F]{64}$' },
  parse: (text) => (/^0x[\da-f]{64}$/i.test(text) ? text.toLowerCase() : undefined),
}

const account: Kind<Hex> = {
  expected: 'an address, in SS58 or as 0x and the public key',
  schema: { type: 'string' },
  parse: (text) => publicKeyIn(text) ?? undefined,
}

/** The query parameters of all routes. A name means the same on each. */
export const INPUTS = {
  account_address: account,
  account_id: account,
  auth_index: index,
  block_hash: hash,
  block_number: index,
  era_index: index,
  hash,
  referendum_index: index,
  session_index: index,
  validator_id: account,
}

export type InputName = keyof typeof INPUTS
export type Inputs = { [Name in InputName]?: ReturnType<(typeof INPUTS)[Name]['parse']> }

/** An empty parameter counts as left out. */
export function readInputs(query: URLSearchParams, needs: InputName[], takes: InputName[]): Inputs {
  const given = (name: string) => query.get(name)?.trim() ?? ''
  const missing = needs.filter((name) => given(name) === '')
  if (missing.length > 0) throw new UserError('BAD_INPUT', `This route needs ${missing.join(' and ')}.`)
  const names = [...needs, ...takes].filter((name) => given(name) !== '')
  return Object.fromEntries(
    names.map((name) => {
      const value = INPUTS[name].parse(given(name))
      if (value === undefined) throw new UserError('BAD_INPUT', `${name} must be ${INPUTS[name].expected}.`)
      return [name, value]
    }),
  )
}

/** polkadot.js would cut an account that is too long, and answer for another. */
export function checkAccounts(inputs: Inputs, addresses: AddressFormat): void {
  for (const [name, value] of Object.entries(inputs)) {
    const misfit = INPUTS[name as InputName] === account && addresses.misfitOf(value as Hex)
    if (misfit) throw new UserError('BAD_INPUT', `${name} ${misfit}.`)
  }
}
