import { expect, test } from 'vitest'
import { locateFields, type Wanted } from '../../src/decode/fields'
import { STUDIO } from './made-chain'

const { runtime } = STUDIO
const typesOf = (event: string) => runtime.events.get(event).fields.map((field) => field.type)
const [account, , amount] = typesOf('Balances.Transfer')
const [identity] = typesOf('Preimage.Noted')
const [count] = typesOf('Session.NewSession')
const TYPES: Record<string, number> = { account, amount, identity, count }

const TRANSFER: Record<string, Wanted> = {
  from: { sorts: ['account'], aliases: ['source'] },
  to: { sorts: ['account'] },
  amount: { sorts: ['amount'] },
  memo: { sorts: ['bytes'], isOptional: true },
}

/** Fields are written `name:type` or `type`, and each holds its own place. */
function places(declared: string, wanted = TRANSFER) {
  const fields = declared.split(' ').map((field) => {
    const [type, name] = field.split(':').reverse()
    return { name, type: TYPES[type] }
  })
  const { getters, problem } = locateFields(runtime, fields, wanted)
  if (!getters) return problem
  const args = Object.fromEntries(fields.map(({ name }, place) => [name ?? place, place]))
  return Object.keys(wanted)
    .map((name) => getters[name](args) ?? '-')
    .join(' ')
}

test.each([
  ['account account amount amount', '0 1 2 -'],
  ['identity account identity account amount', '1 3 4 -'],
  ['memo:identity amount:count to:account source:account', '3 2 1 0'],
  ['from:identity payer:account payee:account value:amount', '1 2 3 -'],
  ['from:account to:account net:amount fee:amount', 'its field amount could be net or fee'],
  ['identity identity amount', 'it has no field from that is of the sort account'],
  ['from:account to:account amount:amount memo:count', 'its field memo is not of the sort bytes'],
])('the fields of (%s) are %s', (declared, expected) => {
  expect(places(declared)).toBe(expected)
})

test('a lone unnamed field is the arguments themselves', () => {
  expect(locateFields(runtime, [{ type: count }], { index: {} }).getters!.index(7)).toBe(7)
})
