import { parseAddress, type AddressFormat } from '../decode/address'
import type { Sql } from '../store/sql'
import { targetOf, type StoredWrite } from './reaction'

const PAGE = 100

export async function respellDeliveries(sql: Sql, addresses: AddressFormat): Promise<void> {
  // A player's new webhooks must line up behind those that wait.
  await sql.query(
    `update store.reaction_deliveries set lane = analytics.address(lane)
     where status in ('WAITING', 'DEAD') and lane !~ '^[0-9]*$'`,
  )
  await respellWrites(sql, addresses)
}

/** A write that has not landed must still give way to a later one to its entry, whose player has the new prefix. */
async function respellWrites(sql: Sql, addresses: AddressFormat): Promise<void> {
  for (let after = '0'; ;) {
    const rows = await sql.query<{ number: string; payload: string }>(
      `select number::text, payload from store.reaction_deliveries d
       where d.number > $1 and target is not null order by d.number limit ${PAGE}`,
      [after],
    )
    if (rows.length === 0) return
    const targets = rows.map(({ payload }) => {
      const write = JSON.parse(payload) as StoredWrite
      return targetOf({ ...write, player: write.player && addresses.encode(parseAddress(write.player)) })
    })
    await sql.query(
      `update store.reaction_deliveries d set target = new.target
       from unnest($1::bigint[], $2::text[]) new (number, target) where d.number = new.number`,
      [rows.map(({ number }) => number), targets],
    )
    after = rows.at(-1)!.number
  }
}
