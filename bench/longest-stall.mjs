// Preloaded into a command. At its end it prints the most processor time that the main thread took between two turns of
// the event loop, once its modules are loaded. Time on the clock would count the other processes of the machine too.
import { readFileSync } from 'node:fs'
import { isMainThread } from 'node:worker_threads'

const cpuMs = () => Number(readFileSync('/proc/thread-self/schedstat', 'latin1').split(' ')[0]) / 1e6
const LOADING_MS = 1500

if (isMainThread) {
  let [last, longest] = [0, 0]
  setInterval(() => {
    const now = cpuMs()
    if (last > LOADING_MS) longest = Math.max(longest, now - last)
    last = now
  }, 2).unref()
  const figure = () => (longest > 0 ? `${Math.round(longest)} ms` : 'too short a run to tell')
  process.on('exit', () => process.stderr.write(`Longest stall: ${figure()}\n`))
}
