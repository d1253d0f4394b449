import { chainFile } from './chains/cache.mjs'
import { load, PLAIN_CLIENT } from './http-load.mjs'
import { launchNode } from './node.mjs'
import { freePort, query } from './postgres.mjs'
import { graphql, serveOurs, until } from './processes.mjs'
import { serveWithStock } from './stock-squid.mjs'

const STOCK_SAVE = 'query ($p: String!) { playerEntries(where: {player_eq: $p}) { game route key value } }'
export const SAVE =
  'query ($p: Address!, $at: At) { player(address: $p, at: $at) { game route key { hex } value { hex } } }'
const LEADERBOARD =
  'query ($g: GameId!, $k: Key!, $at: At) { leaderboard(game: $g, key: $k, at: $at) { rank player score } }'

/** Heights all over the second half of the chain, so that no two requests in a row share one. */
const pastAt = (index) => ({ height: 1000 + ((index * 37) % 990) })

const rateOf = async (port, bodies, expected, client) => (await load(port, bodies, expected, { client })).rate

/** With the bare client, and with the plain one. */
async function stockRates(database) {
  const port = await freePort()
  const server = await serveWithStock(database, port)
  await until(() => graphql(port, '{ squidStatus { height } }'))
  const players = await query(database, 'select player from player_entry group by player order by md5(player)')
  const saves = players.map(({ player }) => ({ query: STOCK_SAVE, variables: { p: player } }))
  const rates = [await rateOf(port, saves, '"value"'), await rateOf(port, saves, '"value"', PLAIN_CLIENT)]
  await server.stop()
  return rates
}

/** On the databases that the backfill of `busy` left, once PostgreSQL has vacuumed both, as it soon would by itself. */
export async function reads(bench) {
  const { ours, stock, embedded } = bench.busy
  for (const database of [ours, stock]) await query(database, 'vacuum analyze')
  const [stockBare, stockPlain] = await stockRates(stock)

  const players = await query(
    ours,
    'select player from analytics.entries where player is not null group by player order by md5(player)',
  )
  const boards = await query(
    ours,
    'select distinct game::integer, key_text from analytics.entries where player is not null and value_int is not null',
  )
  const saves = (at) => players.map(({ player }, index) => ({ query: SAVE, variables: { p: player, at: at?.(index) } }))
  const tops = (at) =>
    players.map((_, index) => {
      const { game, key_text } = boards[index % boards.length]
      return { query: LEADERBOARD, variables: { g: game, k: key_text, at: at?.(index) } }
    })

  const node = await launchNode(await chainFile('busy'))
  const server = await serveOurs('serve', '--rpc', node.url, '--db', ours)
  const measure = async (work, bodies, expected, atLeast) =>
    bench.compare(work, '/s', await rateOf(server.port, bodies, expected), stockBare, { atLeast })
  await measure("One player's save", saves(), '"value"', 8)
  const plain = await rateOf(server.port, saves(), '"value"', PLAIN_CLIENT)
  bench.compare('The same with a plain node:http client', '/s', plain, stockPlain, { atLeast: 6 })
  await measure('A save at a past height', saves(pastAt), '"player"', 0.5)
  await measure('A leaderboard', tops(), '"rank"', 0.5)
  await measure('A leaderboard at a past height', tops(pastAt), '"leaderboard"', 0.5)
  await server.stop()

  const alone = await serveOurs('serve', '--rpc', node.url, '--data', embedded)
  bench.note("One player's save, embedded", `${Math.round(await rateOf(alone.port, saves(), '"value"'))} /s`)
  await Promise.all([alone.stop(), node.stop()])
}
