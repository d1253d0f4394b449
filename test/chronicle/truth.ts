import type { ApiPromise } from '@polkadot/api'
import type { Sql } from '../../src/store/sql'

type Rows = Record<string, unknown>[]

const text = (value: any) => value.toString() as string
const big = (value: any) => value.toBigInt().toString() as string
const fraction = (perbill: any) => `${perbill.toNumber() / 1e9}`
const orNull = (option: any) => (option.isSome ? text(option.unwrap()) : null)
const snake = (name: string) => name.replace(/(?<=.)[A-Z]/g, '_$&').toUpperCase()

/** For each subject: what polkadot.js reads from storage, and a query that must give the same rows. */
const SUBJECTS: Record<string, [sql: string, read: (query: any) => Promise<Rows>]> = {
  eras: [
    'select era, start_session, total_stake, validator_payout, points from analytics.eras',
    async ({ staking }) =>
      each(staking.erasStartSessionIndex, async ([era], session) => {
        const payout = await staking.erasValidatorReward(era)
        return {
          era: era.toNumber(),
          start_session: session.unwrap().toNumber(),
          total_stake: big(await staking.erasTotalStake(era)),
          validator_payout: orNull(payout),
          points: payout.isSome ? (await staking.erasRewardPoints(era)).total.toNumber() : null,
        }
      }),
  ],
  session: [
    'select session, validators from analytics.sessions order by session desc limit 1',
    async ({ session }) => [
      { session: (await session.currentIndex()).toNumber(), validators: [...(await session.validators())].map(text) },
    ],
  ],
  validatorEras: [
    'select era, validator, commission, points, own_stake, total_stake, nominators, pages, unclaimed_pages from analytics.validator_eras',
    async ({ staking }) =>
      each(staking.erasStakersOverview, async ([era, validator], stored) => {
        const overview = stored.unwrap()
        const hasEnded = (await staking.erasValidatorReward(era)).isSome
        const points = (await staking.erasRewardPoints(era)).individual.toJSON()[text(validator)] ?? 0
        const claimed: number[] = (await staking.claimedRewards(era, validator)).toJSON()
        const pages = Math.max(1, overview.pageCount.toNumber())
        return {
          era: era.toNumber(),
          validator: text(validator),
          commission: fraction((await staking.erasValidatorPrefs(era, validator)).commission),
          points: hasEnded ? points : null,
          own_stake: big(overview.own),
          total_stake: big(overview.total),
          nominators: overview.nominatorCount.toNumber(),
          pages,
          unclaimed_pages: hasEnded ? [...Array(pages).keys()].filter((page) => !claimed.includes(page)) : null,
        }
      }),
  ],
  exposures: [
    'select era, validator, staker, amount, page from analytics.exposures',
    async ({ staking }) => {
      const row = ([era, validator]: any[], staker: any, amount: any, page: number) => ({
        era: era.toNumber(),
        validator: text(validator),
        staker: text(staker),
        amount: big(amount),
        page,
      })
      return [
        ...(await each(staking.erasStakersOverview, (keys, overview) => row(keys, keys[1], overview.unwrap().own, 0))),
        ...(await each(staking.erasStakersPaged, (keys, page) =>
          [...page.unwrap().others].map(({ who, value }: any) => row(keys, who, value, keys[2].toNumber())),
        )),
      ]
    },
  ],
  stakers: [
    'select stash, controller, role, active, total, unlocking, destination, commission, targets from analytics.stakers',
    async ({ staking }) => {
      const validators = new Map<string, any>(
        (await staking.validators.entries()).map(([key, prefs]: any) => [text(key.args[0]), prefs]),
      )
      return each(staking.ledger, async ([controller], stored) => {
        const { stash, active, total, unlocking } = stored.unwrap()
        const [nominations, prefs] = [await staking.nominators(stash), validators.get(text(stash))]
        return {
          stash: text(stash),
          controller: text(controller),
          role: prefs ? 'VALIDATOR' : nominations.isSome ? 'NOMINATOR' : 'IDLE',
          active: big(active),
          total: big(total),
          unlocking: [...unlocking].map(({ era, value }: any) => ({ era: era.toNumber(), amount: big(value) })),
          destination: snake((await staking.payee(stash)).unwrap().type),
          commission: prefs ? fraction(prefs.commission) : null,
          targets: nominations.isSome ? [...nominations.unwrap().targets].map(text) : null,
        }
      })
    },
  ],
  deferredSlashes: [
    `select validator, due_era, own_amount from analytics.deferred_slashes where status = 'PENDING'`,
    async ({ staking }) =>
      each(staking.unappliedSlashes, ([era], slashes) =>
        [...slashes].map(({ validator, own }: any) => ({
          validator: text(validator),
          due_era: era.toNumber(),
          own_amount: big(own),
        })),
      ),
  ],
  pools: [
    'select pool, name, state, stash, depositor, root, commission, points, members from analytics.pools',
    async ({ nominationPools }) =>
      each(nominationPools.reversePoolIdLookup, async ([stash], id) => {
        const { state, roles, commission, points, memberCounter } = (
          await nominationPools.bondedPools(id.unwrap())
        ).unwrap()
        return {
          pool: id.unwrap().toNumber(),
          name: (await nominationPools.metadata(id.unwrap())).toUtf8() || null,
          state: snake(state.type),
          stash: text(stash),
          depositor: text(roles.depositor),
          root: orNull(roles.root),
          commission: commission.current.isSome ? fraction(commission.current.unwrap()[0]) : '0',
          points: big(points),
          members: memberCounter.toNumber(),
        }
      }),
  ],
  poolMembers: [
    'select pool, member, points, unbonding from analytics.pool_members',
    async ({ nominationPools }) =>
      each(nominationPools.poolMembers, ([member], stored) => {
        const { poolId, points, unbondingEras } = stored.unwrap()
        const unbonding = [...unbondingEras].map(([era, held]: any) => ({ era: era.toNumber(), points: big(held) }))
        return { pool: poolId.toNumber(), member: text(member), points: big(points), unbonding }
      }),
  ],
  proposals: [
    `select proposal, proposer, deposit, seconds from analytics.proposals where status = 'PROPOSED'`,
    async ({ democracy }) =>
      Promise.all(
        [...(await democracy.publicProps())].map(async ([index, , proposer]: any) => {
          const [depositors, deposit] = (await democracy.depositOf(index)).unwrap()
          return {
            proposal: index.toNumber(),
            proposer: text(proposer),
            deposit: big(deposit),
            seconds: [...depositors].slice(1).map(text),
          }
        }),
      ),
  ],
  referenda: [
    // Democracy forgets a referendum that it cancels.
    `select system, index, status, end_height from analytics.referenda where (system, status) not in (('DEMOCRACY', 'CANCELLED'), ('DEMOCRACY', 'UNKNOWN'))`,
    async ({ democracy, referenda }) => [
      ...(await each(democracy.referendumInfoOf, ([index], stored) => {
        const ended = stored.unwrap().isFinished ? stored.unwrap().asFinished : null
        const status = !ended ? 'ONGOING' : ended.approved.isTrue ? 'APPROVED' : 'REJECTED'
        return { system: 'DEMOCRACY', index: index.toNumber(), status, end_height: ended?.end.toNumber() ?? null }
      })),
      ...(await each(referenda.referendumInfoFor, ([index], stored) => {
        const info = stored.unwrap()
        const end_height = info.isOngoing ? null : (info.isKilled ? info.value : info.value[0]).toNumber()
        return { system: 'OPENGOV', index: index.toNumber(), status: snake(info.type), end_height }
      })),
    ],
  ],
  tallies: [
    `select system, index, ayes, nays, coalesce(support, turnout) as base, track from analytics.referenda where status = 'ONGOING'`,
    async ({ democracy, referenda }) => {
      const read = (system: string, item: any) =>
        each(item, ([index], stored) => {
          if (!stored.unwrap().isOngoing) return []
          const { tally, track } = stored.unwrap().asOngoing
          const base = big(tally.support ?? tally.turnout)
          return {
            system,
            index: index.toNumber(),
            ayes: big(tally.ayes),
            nays: big(tally.nays),
            base,
            track: track?.toNumber() ?? null,
          }
        })
      return [
        ...(await read('DEMOCRACY', democracy.referendumInfoOf)),
        ...(await read('OPENGOV', referenda.referendumInfoFor)),
      ]
    },
  ],
  votes: [
    'select system, referendum, voter, aye, nay, abstain, conviction from analytics.votes where standing',
    (query) =>
      eachVoting(query, (system, [voter], voting) =>
        [...(voting.value.votes ?? [])].map(([index, { type, value }]: any) => {
          const whose = { system, referendum: index.toNumber(), voter: text(voter) }
          if (type !== 'Standard') {
            return {
              ...whose,
              aye: big(value.aye),
              nay: big(value.nay),
              abstain: value.abstain ? big(value.abstain) : '0',
              conviction: null,
            }
          }
          const [aye, nay] = value.vote.isAye ? [big(value.balance), '0'] : ['0', big(value.balance)]
          return { ...whose, aye, nay, abstain: '0', conviction: value.vote.conviction.index }
        }),
      ),
  ],
  delegations: [
    'select system, track, delegator, delegate, amount, conviction from analytics.delegations where standing',
    (query) =>
      eachVoting(query, (system, [who, track], voting) => {
        if (!voting.isDelegating) return []
        const { target, balance, conviction } = voting.asDelegating
        const terms = { delegate: text(target), amount: big(balance), conviction: conviction.index }
        return { system, track: track?.toNumber() ?? null, delegator: text(who), ...terms }
      }),
  ],
  motions: [
    `select index, threshold, ayes, nays, call_hash, call from analytics.motions where status = 'PROPOSED'`,
    async ({ council }) =>
      each(council.voting, async ([hash], stored) => {
        const { index, threshold, ayes, nays } = stored.unwrap()
        const { section, meta } = (await council.proposalOf(hash)).unwrap()
        const call = `${section[0].toUpperCase()}${section.slice(1)}.${meta.name}`
        return {
          index: index.toNumber(),
          threshold: threshold.toNumber(),
          ayes: ayes.length,
          nays: nays.length,
          call_hash: hash.toHex(),
          call,
        }
      }),
  ],
  seats: [
    'select account, backing, elected from analytics.elections where round = (select max(round) from analytics.elections)',
    async ({ elections }) => {
      const rows = (seats: any, elected: boolean) =>
        [...seats].map(({ who, stake }: any) => ({ account: text(who), backing: big(stake), elected }))
      return [...rows(await elections.members(), true), ...rows(await elections.runnersUp(), false)]
    },
  ],
  ballots: [
    'select voter, candidates, amount from analytics.election_votes where standing',
    async ({ elections }) =>
      each(elections.voting, ([voter], { votes, stake }) => ({
        voter: text(voter),
        candidates: [...votes].map(text),
        amount: big(stake),
      })),
  ],
  spends: [
    `select kind, index, beneficiary, amount from analytics.spends where status = 'APPROVED'`,
    async ({ treasury }) => {
      const read = (kind: string, item: any) =>
        each(item, ([index], stored) => {
          const { beneficiary, value, amount, status } = stored.unwrap()
          return status?.isAttempted
            ? []
            : { kind, index: index.toNumber(), beneficiary: text(beneficiary), amount: big(amount ?? value) }
        })
      return [...(await read('PROPOSAL', treasury.proposals)), ...(await read('ASSET', treasury.spends))]
    },
  ],
  bounties: [
    "select index, proposer, description, value, fee, curator, status from analytics.bounties where end_height is null and status <> 'UNKNOWN'",
    async ({ bounties }) =>
      each(bounties.bounties, async ([index], stored) => {
        const { proposer, fee, status } = stored.unwrap()
        return {
          index: index.toNumber(),
          proposer: text(proposer),
          description: (await bounties.bountyDescriptions(index)).unwrap().toUtf8(),
          value: big(stored.unwrap().get('value')),
          fee: big(fee),
          curator: status.value.curator ? text(status.value.curator) : null,
          status: status.isPendingPayout ? 'AWARDED' : snake(status.type),
        }
      }),
  ],
}

async function each(map: any, rowsOf: (keys: any[], value: any) => unknown): Promise<Rows> {
  const rows = await Promise.all((await map.entries()).map(([key, value]: any) => rowsOf(key.args, value)))
  return rows.flat() as Rows
}

async function eachVoting(query: any, rowsOf: (system: string, keys: any[], voting: any) => unknown): Promise<Rows> {
  return [
    ...(await each(query.democracy.votingOf, (keys, voting) => rowsOf('DEMOCRACY', keys, voting))),
    ...(await each(query.convictionVoting.votingFor, (keys, voting) => rowsOf('OPENGOV', keys, voting))),
  ]
}

async function gather(rowsOf: (subject: (typeof SUBJECTS)[string]) => Promise<Rows>): Promise<Record<string, Rows>> {
  const order = (row: object) => JSON.stringify(Object.values(row).filter((value) => typeof value !== 'object'))
  const all = await Promise.all(Object.values(SUBJECTS).map(rowsOf))
  return Object.fromEntries(
    Object.keys(SUBJECTS).map((name, place) => [
      name,
      all[place].sort((one, other) => order(one).localeCompare(order(other))),
    ]),
  )
}

/** Staking and governance as polkadot.js reads them from a node's storage. */
export async function inStorage(api: ApiPromise, hash: string) {
  const { query } = await api.at(hash)
  return gather(([, read]) => read(query))
}

/** The same from the analysts' views. */
export function inViews(sql: Sql) {
  return gather(([statement]) => sql.query(statement))
}
