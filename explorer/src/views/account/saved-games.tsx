import { Bytes, saveEnvelope } from 'metasave-indexer/client'
import { useEffect, useState } from 'react'
import { useChain } from '../../data/chain'
import { apiKey } from '../../data/client'
import { useMoment, withSearch } from '../../data/moment'
import { ROOT } from '../../data/root'
import { excerpt, isWithheld, PLACE, type Entry } from '../../data/selections'
import { useQuery } from '../../data/use-query'
import { visible } from '../../parts/bytes'
import { byteSize, count, Time } from '../../parts/figures'
import { GameLink } from '../../parts/links'
import { Panel } from '../../parts/page'

/** No head of a saved game is longer. */
const HEAD_SIZE = 16_384

const HEADS = `query SavedGames($address: Address!, $at: At) {
  entries(filter: { players: [$address], keyPrefix: "${saveEnvelope.HEAD_PREFIX}" }, at: $at, first: 60) {
    entries { ${PLACE} value ${excerpt(HEAD_SIZE)} }
  }
}`

function played(milliseconds: number): string {
  const minutes = Math.round(milliseconds / 60_000)
  return minutes < 60 ? `${minutes} min` : `${count(Math.floor(minutes / 60))} h ${minutes % 60} min`
}

function Cover({ url, slot }: { url?: string; slot: string }) {
  const [brokenUrl, setBrokenUrl] = useState<string>()
  // An outage is no fault of the picture's.
  useEffect(() => setBrokenUrl(undefined), [useChain().isDisconnected])
  if (!url || url === brokenUrl) return <div className="cover muted">No cover</div>
  return (
    <img className="cover" src={url} alt={`The cover of ${slot}`} loading="lazy" onError={() => setBrokenUrl(url)} />
  )
}

export function SavedGames({ address }: { address: string }) {
  const { data } = useQuery<{ entries: { entries: Entry[] } }>(HEADS, { address, at: useMoment().at })
  const saves = (data?.entries.entries ?? []).flatMap(({ game, player, route, key, value }) => {
    const slot = Bytes.fromHex(key.prefix.hex).text?.slice(saveEnvelope.HEAD_PREFIX.length)
    const head = saveEnvelope.decodeAnyHead(Bytes.fromHex(value.prefix.hex))
    if ((!head && !isWithheld(value)) || !saveEnvelope.isSlot(slot)) return []
    const url = (part: string) =>
      withSearch(`${ROOT}/api/saves/${game}/${player}/${encodeURIComponent(slot)}/${part}`, {
        version: head?.version,
        route,
        apiKey,
      })
    return { game, slot, head, url }
  })
  if (saves.length === 0) return null
  return (
    <Panel title="Saved games">
      <ul className="saves">
        {saves.map(({ game, slot, head, url }) =>
          !head ? (
            <li key={url('blob')}>
              <div className="cover muted">Withheld</div>
              <h3>
                <bdi>{visible(slot)}</bdi> <GameLink game={game} />
              </h3>
            </li>
          ) : (
            <li key={url('blob')}>
              {head.keyId ? (
                <div className="cover muted">Private</div>
              ) : (
                <Cover url={head.coverSize > 0 ? url('cover') : undefined} slot={slot} />
              )}
              <h3>
                <bdi>{visible(slot)}</bdi> <GameLink game={game} />
              </h3>
              {head.description && <p dir="auto">{head.description}</p>}
              <p className="muted">
                {played(head.playedMs)} · progress {head.progress} ·{' '}
                {head.keyId ? (
                  `${byteSize(head.blobSize)}, encrypted`
                ) : (
                  <a href={url('blob')}>{byteSize(head.blobSize)}</a>
                )}
              </p>
              <Time value={new Date(head.savedAt)} />
            </li>
          ),
        )}
      </ul>
    </Panel>
  )
}
