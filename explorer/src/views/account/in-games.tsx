import type { Permission } from 'metasave-indexer/client'
import { useMoment } from '../../data/moment'
import { filterOf } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { ActivityPlot } from '../../parts/activity-plot'
import { EntryListing, HistoryListing } from '../../parts/changes'
import { Label } from '../../parts/figures'
import { GameLink } from '../../parts/links'
import { Panel } from '../../parts/page'
import { Answer, Empty } from '../../parts/states'
import { Table } from '../../parts/table'
import { SavedGames } from './saved-games'

const PERMISSIONS =
  'query Permissions($account: Address, $at: At) { permissions(account: $account, at: $at) { game access } }'

export function Saves({ address }: { address: string }) {
  const filter = filterOf({ player: address })
  return (
    <>
      <SavedGames address={address} />
      <EntryListing
        title="Entries in all games"
        filter={filter}
        empty="No game holds data for this player at this block."
      />
      <ActivityPlot filter={filter} />
      <HistoryListing filter={filter} />
    </>
  )
}

export function AuthorityOf({ address }: { address: string }) {
  const reading = useQuery<{ permissions: Permission[] }>(PERMISSIONS, { account: address, at: useMoment().at })
  return (
    <Panel title="Authority of">
      <Answer of={reading}>
        {({ permissions }) =>
          permissions.length === 0 ? (
            <Empty>It is no game’s authority at this block.</Empty>
          ) : (
            <Table
              label="Authority of"
              rows={permissions}
              columns={{
                Game: ({ game }) => <GameLink game={game} />,
                Access: ({ access }) => <Label value={access} />,
              }}
            />
          )
        }
      </Answer>
    </Panel>
  )
}
