import { useField } from '../../data/url-fields'
import { useQuery } from '../../data/use-query'
import { shortened } from '../../parts/links'
import type { DevChain } from './dev-chain'

const WRITERS = 'query Writers($game: GameId) { permissions(game: $game) { account } }'

/** Who may write to the game that the form names. */
export function Writers({ accounts }: Pick<DevChain, 'accounts'>) {
  const [game] = useField('game', '0')
  const { data, isLoading } = useQuery<{ permissions: { account: string }[] }>(/^\d+$/.test(game) ? WRITERS : null, {
    game: Number(game),
  })
  if (!data || isLoading) return null
  const names = data.permissions.map(
    ({ account }) => accounts.find(({ address }) => address === account)?.name ?? shortened(account),
  )
  return (
    <span className="muted">
      {new Intl.ListFormat('en').format(names) || 'Nobody'} may write to game {game}
    </span>
  )
}
