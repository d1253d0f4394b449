// Preloaded into a command. At its end it prints the most processor time that the main thread took between two turns of
// the event loop, after a first second of loading. Time on the clock would count the other processes of the machine too.
const { readFileSync } = require('node:fs')
const { isMainThread } = require('node:worker_threads')

const cpuMs = () => Number(readFileSync('/proc/thread-self/schedstat', 'latin1').split(' ')[0]) / 1e6
const LOADING_MS = 1500

if (isMainThread) {
  let [last, longest] = [0, 0]
  setInterval(() => {
    const now = cpuMs()
    if (last > LOADING_MS) longest = Math.max(longest, now - last)
    last = now
  }, 2).unref()
  process.on('exit', () => process.stderr.write(`Longest stall: ${Math.round(longest)} ms\n`))
}
