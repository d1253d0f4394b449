// Chains with the Contracts pallet, on the metadata of Substrate's own node. No contract runs: events are as forged.
import { createRequire } from 'node:module'
import { palletsOf } from '../../../src/decode/declared-pallets'
import { key } from '../../chronicle/fill'
import { Forge, type Named } from '../../chronicle/forge'
import { renamed } from '../../decode/made-chain'
import { SELECTORS, TOPICS } from './guild'
import { hex, integer, text } from './scale'

export function contractsChain(
  metadataVersion: 11 | 13 | 14,
  genesis?: ConstructorParameters<typeof Forge>[1],
  names = {},
): Forge {
  const source = `@polkadot/types-support/metadata/v${metadataVersion}/substrate-hex`
  const metadata = renamed(createRequire(__filename)(source).default, names)
  const version = { specName: 'node', specVersion: 260, implName: 'substrate-node', implVersion: 1 }
  return new Forge({ kind: 'runtime', version, metadata }, genesis)
}

export const [ALICE, BOB, GUILD, CLUB, STRANGER] = [1, 2, 10, 11, 12].map(key)
export const [CODE, NEXT_CODE, OTHER_CODE] = [0xc1, 0xc2, 0xc3].map(key)

export const say = (words: string) => hex(SELECTORS.say, text(words))
export const create = (motto: string, fee: bigint) => hex(SELECTORS.new, text(motto), integer(128, fee))

export const call = (dest: unknown, data: string, value = 0n): Named => ['Contracts.call', { dest, data, value }]
export const inner = ([name, fields]: Named) => Forge.inner(name, fields)

export const called = (caller: string, contract: string): Named => [
  'Contracts.Called',
  [{ __kind: 'Signed', value: caller }, contract],
]
export const instantiated = (deployer: string, contract: string): Named => [
  'Contracts.Instantiated',
  [deployer, contract],
]
export const codeChanged = (contract: string, from: string, to: string): Named => [
  'Contracts.ContractCodeUpdated',
  [contract, to, from],
]

/** As ink! 5 emits it. */
export const said = (contract: string, words: string): Named => [
  'Contracts.ContractEmitted',
  [contract, hex(text(words))],
  [TOPICS.Said],
]
/** As earlier releases emit it. */
export const saidByIndex = (contract: string, words: string, name = 'Contracts.ContractEmitted'): Named => [
  name,
  [contract, hex('01', text(words))],
]

/** An extrinsic in which a contract of ink! 5 repeats what it is told. */
export const saying = (by: string, contract: string, words: string) => ({
  by,
  call: call(contract, say(words)),
  events: [said(contract, words), called(by, contract)],
})

export function moduleError({ runtime }: Forge, name: string) {
  const pallet = palletsOf(runtime).find((each) => each.name === 'Contracts')!
  const { index } = pallet.errors.find((each) => each.name === name)!
  const error = runtime.metadata.__kind === 'V14' ? hex(integer(32, index)) : index
  return { __kind: 'Module', value: { index: pallet.index, error } }
}
