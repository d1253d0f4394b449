import type { Reading } from '../../data/use-query'
import { visible } from '../../parts/bytes'
import { openingOf } from '../governance/bounties'
import * as names from '../governance/names'
import { pathOf, SECTIONS } from '../governance/pages'
import { useMatches, type Finder, type Match } from './finder'

const NUMBERED = `query GovernanceNumbered($number: Int, $limit: Int) {
  referenda(where: { index_eq: $number }, orderBy: id_ASC, limit: $limit) { id preimage { call } }
  proposals(where: { index_eq: $number }, orderBy: id_ASC, limit: $limit) { id preimage { call } }
  motions(where: { index_eq: $number }, orderBy: id_ASC, limit: $limit) { id preimage { call } }
  elections(where: { round_eq: $number }, orderBy: id_ASC, limit: $limit) { id round }
  spends(where: { index_eq: $number }, orderBy: id_ASC, limit: $limit) { id }
  spendPeriods(where: { height_eq: $number }, orderBy: id_ASC, limit: $limit) { height }
  bounties(where: { index_eq: $number, parent_isNull: true }, orderBy: id_ASC, limit: $limit) { id description }
}`

const WORDED = `query GovernanceWorded($id: String, $words: String, $limit: Int) {
  motions(where: { id_eq: $id, index_isNull: true }, orderBy: id_ASC, limit: $limit) { id preimage { call } }
  bounties(where: { OR: [{ id_eq: $id, parent_isNull: false }, { description_containsInsensitive: $words }] }, orderBy: id_ASC, limit: $limit) {
    id description
  }
  preimages(where: { OR: [{ id_eq: $id }, { call_containsInsensitive: $words }] }, orderBy: id_ASC, limit: $limit) { id call }
}`

interface Found {
  id: string
  round: number | null
  height: number
  call?: string | null
  description?: string | null
  preimage?: { call: string | null } | null
}

const KINDS: Record<string, [kind: string, named: (found: Found) => names.Named]> = {
  referenda: ['Referendum', names.referendumNamed],
  proposals: ['Public proposal', names.proposalNamed],
  motions: ['Motion', names.motionNamed],
  elections: ['Council election', names.electionNamed],
  spends: ['Treasury spend', names.spendNamed],
  spendPeriods: ['Spend period', names.periodNamed],
  bounties: ['Bounty', names.bountyNamed],
  preimages: ['Preimage', names.preimageNamed],
}

function matchesIn(lists: Record<string, Found[]>): Match[] {
  return Object.entries(lists).flatMap(([list, all]) =>
    all.map((found) => {
      const [kind, named] = KINDS[list]
      const about = found.preimage?.call ?? found.call ?? openingOf(found.description ?? null)
      return { kind, ...named(found), where: about ? visible(about) : undefined }
    }),
  )
}

const NAMES_GOVERNANCE = /^(referendum|democracy|opengov|proposal|motion|council|election|spend|bounty|preimage)\b/i

/** That governance is not indexed is news only to one who looks for it. */
function unlessOff(words: string, reading: Reading<Match[]>): Reading<Match[]> {
  const isBeside = reading.error?.code === 'SUBJECT_NOT_INDEXED' && !NAMES_GOVERNANCE.test(words)
  return isBeside ? { ...reading, error: undefined } : reading
}

/** "7", "motion 7", "Council motion #7" or "OPENGOV-7". Each word before the number must fit. */
const useNumberedMatches: Finder = ({ words, limit }) => {
  const [, nouns = '', digits] = /^([a-z][a-z\s]*)?[-#]?(\d[\d,]*)$/.exec(words.toLowerCase()) ?? []
  const number = Number(digits?.replaceAll(',', ''))
  const fits = ({ kind, name, href }: Match) =>
    nouns.split(/\s+/).every((noun) => `${kind} ${name} ${href.split('/').at(-1)}`.toLowerCase().includes(noun))
  const reading = useMatches<Record<string, Found[]>>(number < 2 ** 31 ? NUMBERED : null, { number, limit }, (lists) =>
    matchesIn(lists).filter(fits),
  )
  return unlessOff(words, reading)
}

/** A bounty's description, a proposed call's name or hash, or an id that has two numbers. */
const useWordedMatches: Finder = ({ words, limit }) => {
  const bare = words.replace(/^(bounty|motion|preimage)\s+/i, '')
  const id = /^(0x)?[\da-f]{64}$/i.test(bare) ? `0x${bare.slice(-64).toLowerCase()}` : bare.replace(' ', '-')
  // PostgreSQL's text holds no NUL.
  const isText = !/^#?[\d,]*$/.test(words) && !words.includes('\0')
  return unlessOff(words, useMatches(isText ? WORDED : null, { id, words, limit }, matchesIn))
}

const useSectionMatches: Finder = ({ words }) => ({
  data: SECTIONS.filter((name) => name.toLowerCase() === words.toLowerCase()).map((name) => ({
    kind: 'List',
    name,
    href: pathOf(name),
  })),
  isLoading: false,
  retry() {},
})

export const GOVERNANCE_FINDERS = [useSectionMatches, useNumberedMatches, useWordedMatches]
