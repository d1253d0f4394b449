import { chainFile } from './chains/cache.mjs'
import { CHANGING, JOINING_IN_A_BLOCK, PLAIN, SIZES, WARM_UP } from './chains/racing.mjs'
import { blockDelays } from './delay.mjs'
import { launchNode } from './node.mjs'
import { query } from './postgres.mjs'
import { graphql, median, serveOurs } from './processes.mjs'

const BLOCK_MS = 6000

const RANKING = `query ($key: Key!, $first: Int! = 10, $after: Cursor, $around: Address, $at: At) {
  ranking(game: 1, key: $key, first: $first, after: $after, around: $around, at: $at) {
    total cursor places { rank player score }
  }
}`
const PLAYERS_WHERE = 'query ($conditions: [Condition!]!) { playersWhere(conditions: $conditions) { total players } }'
const STATISTICS = 'query ($key: Key!) { statistics(game: 1, key: $key) { sum median histogram { count } } }'

/** The median time of one request after another: for a second, and at least three. As long goes before as a warm-up. */
async function medianMs(port, text, variables) {
  const timeFor = async (least) => {
    const times = []
    for (const end = performance.now() + 1000; times.length < least || performance.now() < end;) {
      const startedAt = performance.now()
      await graphql(port, text, variables)
      times.push(performance.now() - startedAt)
    }
    return times
  }
  await timeFor(1)
  return median(await timeFor(3))
}

/** The cursor and the player halfway down a ranking. */
async function middleOf(port, key, at, players) {
  let page = {}
  for (let passed = 0; passed < players / 2; passed += page.places.length)
    page = (await graphql(port, RANKING, { key, at, after: page.cursor, first: 1000 })).ranking
  if (page.total !== players) throw new Error(`${page.total} of ${players} players are ranked by ${key}.`)
  return { after: page.cursor, around: page.places.at(-1).player }
}

async function queryTimes(port, players, at) {
  const [laps, levels] = [await middleOf(port, 'lap', at, players), await middleOf(port, 'level', at, players)]
  const lapsUnder = (number) => ({ game: 1, key: 'lap', is: 'LT', number })
  const topLevel = { game: 1, key: 'level', is: 'EQ', number: 5 }
  const requests = {
    flat: {
      'The top ten, with the total': [RANKING, { key: 'lap' }],
      'The same at a past block': [RANKING, { key: 'lap', at }],
      'A page halfway down, at a past block': [RANKING, { key: 'lap', after: laps.after }],
      'The same where a fifth of all players tie': [RANKING, { key: 'level', after: levels.after }],
    },
    growing: {
      'Around a player halfway down': [RANKING, { key: 'lap', around: laps.around }],
      'playersWhere, two conditions, the narrower met by about 100': [
        PLAYERS_WHERE,
        { conditions: [topLevel, lapsUnder(50 + 10_000 / players)] },
      ],
      'playersWhere, two conditions, met by a fifth and a half': [
        PLAYERS_WHERE,
        { conditions: [topLevel, lapsUnder(100)] },
      ],
      'statistics of five levels': [STATISTICS, { key: 'level' }],
      'statistics of laps that all differ': [STATISTICS, { key: 'lap' }],
    },
  }
  const times = []
  for (const [kind, group] of Object.entries(requests))
    for (const [work, request] of Object.entries(group))
      times.push({ kind, work, ms: await medianMs(port, ...request) })
  return times
}

async function measure({ postgres }, players) {
  const joined = players / JOINING_IN_A_BLOCK
  const node = await launchNode(await chainFile(`racing-${players}`), { from: joined })
  const database = await postgres.createDatabase()
  const server = await serveOurs('start', '--rpc', node.url, '--db', database)
  await server.says(/Up to date/)
  await query(database, 'vacuum analyze')

  const feed = 'subscription { feed { block { height } changes { player number } } }'
  const delays = (await blockDelays(node, server.port, feed, WARM_UP + PLAIN + 1 + CHANGING)).slice(WARM_UP)
  const times = await queryTimes(server.port, players, { height: joined + WARM_UP + PLAIN + 1 })
  await Promise.all([server.stop(), node.stop()])
  await postgres.dropDatabase(database)
  const head = (work, ms) => ({ kind: 'head', work, ms })
  return [
    ...times,
    head('From a block of 50 laps to a subscriber', median(delays.slice(0, PLAIN))),
    head('The block that also publishes the manifest', delays[PLAIN]),
    head("Blocks that each also change the lap's type", median(delays.slice(PLAIN + 1))),
  ]
}

export async function rankings(bench) {
  const [few, many] = [await measure(bench, SIZES[0]), await measure(bench, SIZES[1])]
  many.forEach(({ kind, work, ms }, index) => {
    bench.note(work, `${few[index].ms.toFixed(1)} ms with 2,000 players, ${ms.toFixed(1)} ms with 200,000`)
    if (kind === 'flat') bench.bound(`${work}, for 100 times the players`, '×', ms / few[index].ms, 2)
    if (kind === 'head') bench.bound(`${work}, with 200,000 players`, 'ms', ms, BLOCK_MS)
  })
}
