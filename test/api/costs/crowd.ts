// A chain with one large game and some small ones, where each kind of filter has a case that few rows match.
import type { Sql } from '../../../src/store/sql'
import { playerKey } from '../../support/chain-builder.mjs'
import { range } from '../../support/truth'
import { addressOf, bytesOf, manifestWrite } from '../../subjects/metasave/scores/model'

/** `CROWD=20000` shows that the same bounds hold for a larger chain. */
export const PLAYERS = Number(process.env.CROWD ?? 3000)
const PLAYERS_IN_A_BLOCK = 20
export const CHANGES_IN_A_BLOCK = 3 * PLAYERS_IN_A_BLOCK + 1
export const BEST = PLAYERS / PLAYERS_IN_A_BLOCK + 1
/** Holds the writes that few others are like. */
export const MIDDLE = Math.ceil(BEST / 2)
export const ME = addressOf(playerKey(7))
/** Has signed, written and been paid once. */
export const STRANGER = addressOf(playerKey(8))
/** On the referendum `OPENGOV-0`. */
export const VOTES = 49 * 60

function writesAt(height: number): object[] {
  if (height === 1) {
    const declared = [
      { key: 'lap:*', type: 'f64', better: 'LOWER' },
      { key: 'name', type: 'text' },
    ]
    const boss = { scope: 'WORLD', key: 'boss', type: { struct: [{ name: 'hp', type: 'u32' }] } }
    return [manifestWrite(1, declared), manifestWrite(9, [...declared, boss])]
  }
  const first = (height - 2) * PLAYERS_IN_A_BLOCK
  const crowd = range(first, first + PLAYERS_IN_A_BLOCK - 1).flatMap((number) =>
    Object.entries({ kills: number, name: `player ${number}`, level: number % 50 }).map(([key, value]) => ({
      game: 1,
      player: playerKey(number),
      key,
      value,
    })),
  )
  const player = playerKey(7)
  const rare = [
    { game: 1, player, key: 'lap:monza', value: bytesOf('f64', 59.5) },
    { game: 1, player, key: 'kills', value: 70 },
    { game: 1, player, key: 'level', value: null },
    { game: 1, player, route: 'Internal', key: 'banned', value: 1 },
    { game: 1, key: 'Day', value: 1 },
    { game: 0, player, key: 'level', value: 4 },
  ]
  return [...crowd, { game: 1, key: 'Kills', add: 1 }, ...(height === MIDDLE ? rare : [])]
}

export const buildCrowd = (chain: any) => chain.finalBlocks(BEST, writesAt)

/** What the builder of chains cannot write. */
export async function addRecords(sql: Sql): Promise<void> {
  const stranger = `(select id from store.accounts where text = '${STRANGER}')`
  const many = `generate_series(0, ${PLAYERS * 3 - 1}) n, lateral (select n / 60 + 1, n % 60) place (height, event)`
  await sql.query(`
    update store.extrinsic_rows set signer_id = ${stranger} where (height, index) = (${MIDDLE}, 1);
    update store.change_rows set author_id = ${stranger} where (height, position) = (${MIDDLE}, 1);
    update store.change_rows set event = position where height = ${MIDDLE};
    insert into store.involvement_rows select height, event, event, n % 100 + 100, n % 99 + 100, 2, n from ${many};
    insert into store.involvement_rows values (${MIDDLE}, 1, 70, ${stranger}, ${stranger}, 2, 1);
    insert into store.rewards (height, event, era, validator, stash, amount)
      select height, event, height / 50, case n when 100 then '${ME}' else 'v' || n % 3 end, 's' || n, n from ${many};
    insert into store.exposures select height, height / 50, 0, 'v', case n when 100 then '${ME}' else 's' || n end, n from ${many};
    insert into public.referendum (id, system, index, status, height, enacted)
      values ('OPENGOV-0', 'OPENGOV', 0, 'APPROVED', 1, true);
    insert into public.vote (id, referendum_id, voter, kind, standing)
      select store.padded_id(height, event), 'OPENGOV-' || height / 50, 's' || n, 'AYE', true from ${many};
    insert into public.delegation (id, system, delegator, delegate, standing)
      select store.padded_id(height, event), 'OPENGOV', 'd' || n, 'e' || n % 500, true from ${many};
    insert into public.enactment values ('1', ${MIDDLE}, null, 9, 5, 'OPENGOV-0', null, true);
  `)
}
