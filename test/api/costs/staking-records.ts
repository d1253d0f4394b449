// A long history of staking whose last eras are of Polkadot's size, and in which each list has a member with many rows.
import type { Sql } from '../../../src/store/sql'
import { ME } from './crowd'

const ERAS = Number(process.env.ERAS ?? 400)
/** The earlier ones hold 20 validators, and only `ME` behind them. */
const FULL_ERAS = Number(process.env.FULL_ERAS ?? 2)
const [VALIDATORS, NOMINATORS, CLAIMABLE_ERAS] = [600, 22_500, 84]
/** How many validators `ME` is behind in each era, and how many nominators the first validator has. */
const [BACKED, FOLLOWERS] = [4, 1500]
const LAST = ERAS - 1

const padded = (letter: string, number: string) => `'${letter}' || lpad((${number})::text, 47, '0')`
const [validator, nominator] = ['v', 'n'].map((letter) => (number: string) => padded(letter, number))
const FIRST_VALIDATOR = 'v'.padEnd(48, '0')
/** The stash of the first pool, which has most members. */
const POOL_STASH = 'n'.padEnd(48, '0')

export async function addStaking(sql: Sql): Promise<void> {
  const isFull = `era > ${LAST - FULL_ERAS}`
  const eras = `generate_series(0, ${LAST}) era`
  const nominators = `generate_series(0, ${NOMINATORS - 1}) n`
  const id = 'store.padded_id(n / 5, n % 5)'
  await sql.query(`
    insert into public.era (id, index, end_height, expired)
      select era, era, nullif(era, ${LAST}), era < ${LAST - CLAIMABLE_ERAS} from ${eras};
    insert into public.session (id, index, era) select n, n, n / 6 from generate_series(0, ${6 * ERAS - 1}) n;
    insert into public.validator_era
      (id, era_id, validator, commission, total_stake, nominator_count, earned, page_stakes, unclaimed_pages)
      select era || '-' || ${validator('n')}, era, ${validator('n')}, 5e7, 1e16 + n, 37, 1e13, '{5e15,5e15}',
        case when (era + n) % 10 = 0 then '{1}' else '{}' end::integer[]
      from ${eras}, generate_series(0, case when ${isFull} then ${VALIDATORS - 1} else 19 end) n;
    with exposed as (
      insert into store.exposures (height, era, page, validator, staker, amount)
      select 1e6 + era, era, n % 2, validator, staker, 1e12 + n from (
        select era, n, ${validator(`case when n < ${FOLLOWERS} then 0 else n % ${VALIDATORS} end`)}, ${nominator('n')}
        from ${eras}, ${nominators} where ${isFull}
        union all
        select era, ${NOMINATORS} + n, ${validator('n')}, '${ME}' from ${eras}, generate_series(0, ${BACKED - 1}) n
      ) each (era, n, validator, staker) order by era, validator
      returning *
    )
    insert into store.rewards (height, event, era, validator, stash, payee, amount)
      select 1e6 + 1000 * era + dense_rank() over (partition by era order by validator), amount - 1e12, era, validator, staker, staker, 1e9
      from exposed;
    insert into public.staker (id, active, targets, updated_height)
      select ${nominator('n')}, 1e12 + n, array[${validator(`n % ${VALIDATORS}`)}], 1 from ${nominators};
    insert into public.stake_movement (id, height, kind, stash)
      select ${id}, n / 5, 'BOND', ${nominator('case when n < 4000 then 0 else n end')} from generate_series(0, 8999) n;
    insert into public.pool (id, index, name, stash) select n + 1, n + 1, 'Pool', ${nominator('n')} from generate_series(0, 299) n;
    insert into public.pool_member (id, pool_id, points, updated_height)
      select ${padded('m', 'n')}, case when n < 4000 then 1 else n % 300 + 1 end, n, 1 from generate_series(0, 8999) n;
    insert into public.pool_movement (id, height, kind, pool, member, amount)
      select ${id}, n / 5, 'PAYOUT', case when n < 4000 then 1 else n % 300 + 1 end,
        case when n < 2000 then '${ME}' else ${padded('m', 'n')} end, 1
      from generate_series(0, 8999) n;
    insert into public.deferred_slash (id, validator, offence_era, due_era, status, end_height)
      select ${id}, ${validator('n')}, n, n + 28, 'APPLIED', n from generate_series(0, 199) n;
    insert into public.slash (id, height, staker, amount, validator)
      select store.padded_id(n / 2000, n), n / 2000, ${nominator('n')}, 1, ${validator('n / 2000')} from generate_series(0, 5999) n;
  `)
}

/** Samples of the variables that only the views of staking have. */
export const STAKING_VARIABLES = {
  stash: [ME, FIRST_VALIDATOR, POOL_STASH],
  accounts: [[ME]],
  era: [`${LAST}`],
  session: ['1'],
  offence: [{}, { OR: [{ offenceEra_eq: 1 }, { endHeight_eq: 1 }] }],
}

const ofEach = (field: string) => STAKING_VARIABLES.stash.map((stash) => ({ [`${field}_eq`]: stash }))

/** What those views pass to each list. */
export const STAKING_WHERES = {
  validatorEras: [{ era: { id_eq: `${LAST}` } }, ...ofEach('validator')],
  exposures: [
    ...ofEach('staker'),
    { staker_eq: ME, era_gte: LAST - CLAIMABLE_ERAS, unclaimed_gt: '0' },
    { validator_eq: FIRST_VALIDATOR, era_eq: LAST, staker_not_eq: FIRST_VALIDATOR },
  ],
  unclaimedRewards: [{ era_eq: LAST - 1 }, { validator_eq: FIRST_VALIDATOR, expired_eq: false }],
  rewards: [{}, { era_eq: 1 }, { era_eq: LAST - 1 }, ...['validator', 'stash', 'payee'].flatMap(ofEach)],
  stakers: [{}, ...[FIRST_VALIDATOR, ME].map((stash) => ({ targets_containsAny: [stash] }))],
  stakeMovements: [{}, ...ofEach('stash')],
  sessions: [{}, { era_eq: 1 }],
  slashes: [
    {},
    { id_gte: '0000000000', id_lt: '0000000001' },
    { validator_eq: FIRST_VALIDATOR, height_eq: 0 },
    ...['validator', 'staker'].flatMap(ofEach),
  ],
  deferredSlashes: [{}, { OR: [{ offenceEra_eq: 30 }, { dueEra_eq: 30 }] }, { validator_eq: FIRST_VALIDATOR }],
  poolMembers: [{ pool: { id_eq: '1' } }],
  poolMovements: [{}, { pool_eq: 1 }, { member_eq: ME }],
}

/** The exposures that an answer sums up or sorts, as docs/costs.md lists them. */
export function exposuresBehind(answer: object, { where }: any = {}): number {
  if ('stakerEras' in answer || 'claimable' in answer || where?.unclaimed_gt) return BACKED * CLAIMABLE_ERAS
  // They lie together, so many cost what one row of an answer may.
  return 'exposures' in answer && where?.staker_not_eq ? FOLLOWERS / 15 : 0
}
