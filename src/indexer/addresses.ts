import type { Runtime } from '@subsquid/substrate-runtime'
import type { BlockId, ChainIdentity } from '../chain/chain'
import { AddressFormat } from '../decode/address'
import { addressFormatOf } from '../decode/address-format'
import type { BlockHead } from '../decode/block'
import { UserError } from '../errors'
import { log } from '../log'
import type { Sql } from '../store/sql'
import type { Subject } from '../subject'
import type { IndexParts } from './pipeline'
import type { StoredChain } from './stored-chain'

const UNREADABLE_RUNTIME = ['TYPES_NEEDED', 'METADATA_UNREADABLE']

/** As the chain writes accounts now. Where that runtime cannot be read, the blocks before it can still be indexed. */
export async function addressesOfChain(
  { chain, decoder }: Pick<IndexParts, 'chain' | 'decoder'>,
  { properties }: ChainIdentity,
  finalized: BlockId,
): Promise<AddressFormat> {
  const runtime = await decoder.runtimeAfter(finalized).catch(async (error: unknown) => {
    if (!(error instanceof UserError && UNREADABLE_RUNTIME.includes(error.code))) throw error
    const height = await chain.oldestState()
    return decoder.runtimeAfter({ height, hash: (await chain.hashAt(height))! })
  })
  return addressFormatOf(runtime, properties)
}

/** Tables hold accounts as text, so an index keeps its prefix for as long as it holds a block. */
export function addressesOfIndex(stored: StoredChain | null, ofChain: AddressFormat): AddressFormat {
  return stored?.tip ? new AddressFormat(stored.ss58Prefix, ofChain.accountSize) : ofChain
}

export function warnOfKeptPrefix(ofIndex: AddressFormat, ofChain: AddressFormat): void {
  if (ofIndex.form === ofChain.form) return
  log.warn(
    `This index writes addresses with the SS58 prefix ${ofIndex.prefix}, and the chain's is ${ofChain.prefix}. ` +
      `It keeps ${ofIndex.prefix} until \`metasave reindex\` builds all of it again. Requests may use any prefix.`,
  )
}

/** Gives a function that warns where a runtime above this height brings a prefix other than the one before it. */
export function watchPrefix(
  ofIndex: AddressFormat,
  ofChain: AddressFormat,
  { properties }: ChainIdentity,
  above: number,
) {
  let seen: Runtime | undefined
  return ({ height, runtime }: BlockHead): void => {
    if (height <= above || runtime === seen) return
    const now = addressFormatOf((seen = runtime), properties)
    if (now.form !== ofChain.form) warnOfKeptPrefix(ofIndex, (ofChain = now))
  }
}

/** Call it in the transaction that has stored the new prefix. */
export async function respell(sql: Sql, subjects: Subject[], addresses: AddressFormat): Promise<void> {
  // This changes nothing, but every session forgets the plans that hold one of the function's results.
  await sql.query('alter function analytics.address(text) immutable')
  for (const subject of subjects) await subject.respell?.(sql, addresses)
  log.info(`Addresses are now written with the chain's SS58 prefix, ${addresses.prefix}.`)
}
