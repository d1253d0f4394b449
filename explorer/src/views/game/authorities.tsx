import type { Permission } from 'metasave-indexer/client'
import { useMoment } from '../../data/moment'
import { Author } from '../../parts/changes'
import { Badge, Label, Time } from '../../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../../parts/links'
import { Entities, Listing } from '../../parts/listing'
import { AlertBadge, type AlertKind } from '../alerts'

const PERMISSIONS = 'query Permissions($game: GameId, $at: At) { permissions(game: $game, at: $at) { account access } }'

interface AuthorityChange {
  account: string
  access: string | null
  source: string
  author: string | null
  extrinsic: string | null
  alert: AlertKind | null
  height: number
  time: string | null
}

export function Authorities({ game }: { game: string }) {
  const { at, height } = useMoment()
  return (
    <>
      <Listing<{ permissions: Permission[] }, Permission>
        title="Authorities"
        query={PERMISSIONS}
        variables={{ game, at }}
        page={({ permissions }) => ({ rows: permissions })}
        empty="No account may write at this block, so anyone may register the game."
        columns={{
          Account: ({ account }) => <Account address={account} />,
          Access: ({ access }) => <Label value={access} />,
        }}
      />
      <Entities<AuthorityChange>
        title="History of authority"
        of="AuthorityChange.authorityChanges"
        where={{ game: { id_eq: game }, height_lte: height }}
        orderBy="id_DESC"
        select="account access source author extrinsic alert height time"
        empty="Nothing was granted up to this block."
        columns={{
          Account: ({ account }) => <Account address={account} />,
          Access: ({ access, alert }) => (
            <>
              {access ? <Label value={access} /> : <Badge tone="warn">Revoked</Badge>}{' '}
              {alert && <AlertBadge kind={alert} />}
            </>
          ),
          By: (change) => <Author {...change} />,
          Block: ({ height }) => <BlockLink height={height} />,
          Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
          Time: ({ time }) => <Time value={time} />,
        }}
      />
    </>
  )
}
