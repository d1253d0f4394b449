export { setImmediate as nextTurn } from 'node:timers/promises'

const TURN_MS = 20

let startedAt: number | undefined

/** Long work asks this between its steps, and then awaits `nextTurn()`, so that timers and sockets are served. */
export function isTurnOver(): boolean {
  if (startedAt !== undefined) return performance.now() - startedAt > TURN_MS
  startedAt = performance.now()
  setImmediate(() => (startedAt = undefined))
  return false
}
