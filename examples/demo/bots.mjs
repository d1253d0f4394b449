// Starts both games, and two bots that play them. `metasave dev` runs this, and so does main.mjs.
import { setTimeout as sleep } from 'node:timers/promises'
import { startPlatformer } from './platformer.mjs'
import { PLAYERS } from './setup.mjs'
import { startShooter } from './shooter.mjs'

export async function startDemo({ api, rpc, say = console.log, onError = console.error, turnMs = 3000 }) {
  const stop = new AbortController()
  const report = (error) => stop.signal.aborted || onError(error)

  const starts = [startShooter, startPlatformer].map((start) => start({ api, rpc, say, onError: report }))
  async function close() {
    stop.abort()
    await Promise.allSettled(starts.map(async (game) => (await game).close()))
  }
  const [shooter, platformer] = await Promise.all(starts).catch(async (error) => {
    await close()
    throw error
  })

  async function play() {
    for (let turn = 1; !stop.signal.aborted; turn++) {
      const player = turn % 3 === 0 ? PLAYERS.Player2 : PLAYERS.Player1
      const fight = turn % 5 === 0 ? shooter.death() : shooter.kill(player)
      await Promise.all([fight, platformer.coin(player)]).catch(report)
      await sleep(turnMs, undefined, { signal: stop.signal }).catch(report)
    }
  }
  void play()

  return { actions: { kill: shooter.kill, death: shooter.death, coin: platformer.coin }, close }
}
