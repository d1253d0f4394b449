// One kind of heavy reader, in a process of its own, over and over from a SIGUSR2 on. It prints what each round got.
import { once } from 'node:events'
import { connect } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { playerKey } from '../test/support/chain-builder.mjs'
import { FEED, subscribe } from './subscribe.mjs'

const [kind, port, argument] = process.argv.slice(2)
const times = (count, work) => Promise.all(Array.from({ length: count }, (_, index) => work(index)))

/** No index serves its filter, so each reads every entry. */
const COUNT = `{ playerEntriesConnection(
  where: {game_eq: 7, valueText_containsInsensitive: "needle"}, orderBy: height_DESC, first: 10
) { totalCount } }`

const ROUNDS = {
  /** It hangs up on those that take over three seconds. */
  queries: () =>
    times(40, () =>
      fetch(`http://127.0.0.1:${port}/graphql?query=${encodeURIComponent(COUNT)}`, {
        signal: AbortSignal.timeout(3000),
      })
        .then((response) => response.json())
        .then(
          ({ errors }) => errors?.[0].extensions.code ?? 'answered',
          (error) => (error.name === 'TimeoutError' ? 'left' : Promise.reject(error)),
        ),
    ),

  /** From the cursor `argument`. Half follow the world, and half a player each. All leave once all have caught up. */
  async resumes() {
    const sockets = await times(2000, async (index) => {
      const filter = index % 2 ? { players: [playerKey(index)] } : { games: [7], scope: 'WORLD' }
      let onLast
      const last = new Promise((resolve) => (onLast = resolve))
      const payload = { query: FEED.replace('kind', 'more kind'), variables: { filter, after: argument } }
      const socket = await subscribe(port, payload, (bytes) => bytes.includes('"more":false') && onLast())
      return last.then(() => socket)
    })
    return sockets.map((socket) => (socket.terminate(), 'caught up'))
  },

  /** Of the first `argument` players' saves. Each stops reading at the first bytes, and leaves a second after the last. */
  async downloads() {
    const sockets = []
    const statuses = await times(400, async (index) => {
      const socket = (sockets[index] = connect(port, '127.0.0.1').on('error', () => {}))
      socket.write(`GET /api/saves/8/${playerKey(index % argument)}/main/blob HTTP/1.1\r\nHost: bench\r\n\r\n`)
      await once(socket, 'readable')
      const status = String(socket.read(12)).slice(-3)
      return { 200: 'begun', 503: 'OVERLOADED' }[status] ?? `HTTP ${status}`
    })
    await sleep(1000)
    for (const socket of sockets) socket.destroy()
    return statuses
  },
}

setInterval(() => {}, 60_000)
const told = once(process, 'SIGUSR2')
console.log('ready')
await told
for (;;) {
  const outcomes = await ROUNDS[kind]()
  const counts = [...new Set(outcomes)].map((each) => `${outcomes.filter((other) => other === each).length} ${each}`)
  console.log(`round: ${counts.join(', ')}`)
}
