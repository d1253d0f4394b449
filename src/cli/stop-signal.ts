import { log } from '../log'

/** Aborts on the first Ctrl-C or SIGTERM. A later one ends the process at once, which the database survives. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  let firstAt = 0
  const stop = () => {
    // Under `npm start`, one Ctrl-C arrives twice: from the terminal and from npm.
    if (controller.signal.aborted && performance.now() - firstAt > 1000) process.exit(130)
    if (controller.signal.aborted) return
    firstAt = performance.now()
    log.info('Stopping.')
    controller.abort()
  }
  process.on('SIGINT', stop).on('SIGTERM', stop)
  return controller.signal
}
