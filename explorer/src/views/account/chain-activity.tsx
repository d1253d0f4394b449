import type { Moment } from '../../data/selections'
import { Amount, Label, None, Time } from '../../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../../parts/links'
import { Listing, PAGE_SIZE } from '../../parts/listing'
import { ReceiptOutcome, RESULT, type ReceiptResult } from '../../parts/outcomes'

const ACTIVITY = `query ChainActivity($address: Address!, $after: Cursor) {
  activity(address: $address, first: ${PAGE_SIZE}, after: $after) {
    cursor hasMore items { role counterparty amount block { height time } receipt { id call ${RESULT} } }
  }
}`

interface Activity {
  role: string
  counterparty: string | null
  amount: string | null
  block: Moment
  receipt: ({ id: string; call: string } & ReceiptResult) | null
}

export function ChainActivity({ address }: { address: string }) {
  return (
    <Listing<{ activity: { items: Activity[]; cursor: string; hasMore: boolean } }, Activity>
      title="On the chain"
      query={ACTIVITY}
      variables={{ address }}
      page={({ activity }) => ({ rows: activity.items, next: activity.hasMore && { after: activity.cursor } })}
      empty="This account has signed nothing, and nothing was sent to it."
      columns={{
        Role: ({ role }) => <Label value={role} />,
        Call: ({ receipt }) => (receipt ? <code>{receipt.call}</code> : <None />),
        Outcome: ({ receipt }) => (receipt ? <ReceiptOutcome {...receipt} /> : <None />),
        'Amount #': ({ amount }) => <Amount value={amount} />,
        With: ({ counterparty }) => <Account address={counterparty} />,
        Block: ({ block }) => <BlockLink height={block.height} />,
        Extrinsic: ({ receipt }) => <ReceiptLink id={receipt?.id ?? null} />,
        Time: ({ block }) => <Time value={block.time} />,
      }}
    />
  )
}
