import type { Permission } from 'metasave-indexer/client'
import { useAddress } from '../data/chain'
import { useMoment } from '../data/moment'
import { filterOf, type Moment } from '../data/selections'
import { useQuery } from '../data/use-query'
import { ActivityPlot } from '../parts/activity-plot'
import { EntryListing, HistoryListing } from '../parts/changes'
import { Amount, Label, None, Outcome, Time } from '../parts/figures'
import { Account, Avatar, BlockLink, GameLink, ReceiptLink, shortened } from '../parts/links'
import { Listing, PAGE_SIZE } from '../parts/listing'
import { Page, Panel } from '../parts/page'
import { Answer } from '../parts/states'
import { Table } from '../parts/table'
import { TimeSlider } from '../parts/time-slider'
import { SavedGames } from './saved-games'

const PERMISSIONS =
  'query Permissions($account: Address, $at: At) { permissions(account: $account, at: $at) { game access } }'

const ACTIVITY = `query ChainActivity($address: Address!, $after: Cursor) {
  activity(address: $address, first: ${PAGE_SIZE}, after: $after) {
    cursor hasMore items { role counterparty amount block { height time } receipt { id call success } }
  }
}`

interface Activity {
  role: string
  counterparty: string | null
  amount: string | null
  block: Moment
  receipt: { id: string; call: string; success: boolean } | null
}

function ChainActivity({ address }: { address: string }) {
  return (
    <Listing<{ activity: { items: Activity[]; cursor: string; hasMore: boolean } }, Activity>
      title="On the chain"
      aside={useMoment().at && <span className="muted">Up to the present</span>}
      query={ACTIVITY}
      variables={{ address }}
      page={({ activity }) => ({ rows: activity.items, next: activity.hasMore && { after: activity.cursor } })}
      empty="This account has signed nothing, and nothing was sent to it."
      columns={{
        Role: ({ role }) => <Label value={role} />,
        Call: ({ receipt }) => (receipt ? <code>{receipt.call}</code> : <None />),
        Outcome: ({ receipt }) => <Outcome success={receipt?.success ?? null} />,
        'Amount #': ({ amount }) => <Amount value={amount} />,
        With: ({ counterparty }) => <Account address={counterparty} />,
        Block: ({ block }) => <BlockLink height={block.height} />,
        Extrinsic: ({ receipt }) => <ReceiptLink id={receipt?.id ?? null} />,
        Time: ({ block }) => <Time value={block.time} />,
      }}
    />
  )
}

export function PlayerView({ address: typed }: { address: string }) {
  const address = useAddress(typed)
  const filter = filterOf({ player: address })
  // A bad address is named once, by this query, and not by every panel.
  const reading = useQuery<{ permissions: Permission[] }>(PERMISSIONS, { account: address, at: useMoment().at })
  return (
    <Page title={shortened(address)} above="Player" icon={<Avatar address={address} />} below={<code>{address}</code>}>
      <TimeSlider subject={{ player: address }}>
        <Answer of={reading}>
          {({ permissions }) => (
            <div className="stack">
              <SavedGames address={address} />
              <EntryListing
                title="Entries in all games"
                filter={filter}
                empty="No game holds data for this player at this block."
              />
              {permissions.length > 0 && (
                <Panel title="Authority of">
                  <Table
                    label="Authority of"
                    rows={permissions}
                    columns={{
                      Game: ({ game }) => <GameLink game={game} />,
                      Access: ({ access }) => <Label value={access} />,
                    }}
                  />
                </Panel>
              )}
              <ActivityPlot filter={filter} />
              <HistoryListing filter={filter} />
              <ChainActivity address={address} />
            </div>
          )}
        </Answer>
      </TimeSlider>
    </Page>
  )
}
