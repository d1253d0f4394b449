import { poolName } from '../../parts/bytes'
import { shortened } from '../../parts/links'
import { OFFENCE, offenceName, type Offence } from '../staking/offences'
import { numberAfter, useMatches, type Finder } from './finder'

const NUMBERED = `query ErasAndSessions($era: String!, $session: String!) {
  eraById(id: $era) { index }
  sessionById(id: $session) { index }
}`

const POOLS = `query PoolsNamed($id: String, $words: String, $limit: Int) {
  pools(where: { OR: [{ id_eq: $id }, { name_containsInsensitive: $words }] }, orderBy: index_ASC, limit: $limit) { index name }
}`

const OFFENCES = `query OffencesFound($offence: DeferredSlashWhereInput, $limit: Int) {
  deferredSlashes(where: $offence, orderBy: id_DESC, limit: $limit) { ${OFFENCE} }
}`

/** A number alone is a block or a game, so these need their noun. */
const idAfter = (noun: string, words: string) => (/^[a-z]/i.test(words) ? `${numberAfter(noun, words) ?? ''}` : '')

export const useEraMatches: Finder = ({ words }) => {
  const [era, session] = [idAfter('era', words), idAfter('session', words)]
  return useMatches<Record<'eraById' | 'sessionById', object | null>>(
    era || session ? NUMBERED : null,
    { era, session },
    ({ eraById, sessionById }) => [
      ...(eraById ? [{ kind: 'Era', name: `Era ${era}`, href: `/staking/eras/${era}` }] : []),
      ...(sessionById ? [{ kind: 'Session', name: `Session ${session}`, href: `/staking/sessions/${session}` }] : []),
    ],
  )
}

export const usePoolMatches: Finder = ({ words, limit }) => {
  // As the site names one: "Pool 1: its name".
  const id = idAfter('pool', words.split(':')[0])
  const reading = useMatches<{ pools: { index: number; name: string | null }[] }>(
    /^#?[\d,]+$/.test(words) ? null : POOLS,
    { id, words, limit },
    ({ pools }) =>
      pools.map(({ index, name }) => ({ kind: 'Pool', name: poolName(index, name), href: `/staking/pools/${index}` })),
  )
  // Any words may be a pool's name, and most who search are not after one.
  return !id && reading.error?.code === 'SUBJECT_NOT_INDEXED' ? { ...reading, error: undefined } : reading
}

/** "Slashes" finds all, and "slash 2" those of an era or a block. */
function offenceNamed(words: string): object | undefined {
  if (/^\d{10}-\d{6}$/.test(words)) return { id_eq: words }
  if (/^(slash(es)?|offen[cs]es?)$/i.test(words)) return {}
  const id = idAfter('(?:slash(?:es)?|offen[cs]es?)(?: in era)?', words)
  const fields = /era/i.test(words) ? ['offenceEra', 'dueEra'] : ['offenceEra', 'dueEra', 'height', 'endHeight']
  return id && Number(id) < 2 ** 31 ? { OR: fields.map((field) => ({ [`${field}_eq`]: Number(id) })) } : undefined
}

export const useSlashMatches: Finder = ({ words, limit }) => {
  const offence = offenceNamed(words)
  const all = { kind: 'List', name: 'All slashes', href: '/staking/slashes' }
  return useMatches<{ deferredSlashes: Offence[] }>(
    offence ? OFFENCES : null,
    { offence, limit },
    ({ deferredSlashes }) => [
      ...(/\d/.test(words) ? [] : [all]),
      ...deferredSlashes.map((each) => ({
        kind: 'Slash',
        name: offenceName(each),
        where: shortened(each.validator),
        href: `/staking/slashes/${each.id}`,
      })),
    ],
  )
}
