import { addressFormOf, formatAddress, MetasaveError } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import { useChain } from '../data/chain'
import { Page } from './page'
import { Failure } from './states'

const ERROR = new MetasaveError(
  'BAD_ADDRESS',
  'This is not an address of this chain. Give its text, with no typing error, or its public key in hex.',
)

/** Gives an address from a URL as the index writes it, so that an account has one name and one picture. */
export function AddressCheck({ typed, children }: { typed: string; children(address: string): ReactNode }) {
  const address = formatAddress(/^[\da-f]+$/i.test(typed) ? `0x${typed}` : typed, addressFormOf(useChain().status!))
  if (address) return children(address)
  return (
    <Page title="Not an address">
      <Failure error={ERROR} />
    </Page>
  )
}
