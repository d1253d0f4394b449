// The server under trial, started with a capped heap, and what a trial costs it.
import assert from 'node:assert/strict'
import { spawn } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'

const HEAP_MB = 256
// The defaults of a public server. On loopback the first two have to be set.
export const [CONNECTIONS, RATE, SUBSCRIPTIONS] = [500, 200, 100]
export const PROXY = '127.0.1.1'
export const [recording, databaseUrl] = process.argv.slice(2)
assert(recording, 'Name a recording with large values.')

const folder = mkdtempSync(join(tmpdir(), 'metasave-limits-'))
const config = join(folder, 'metasave.toml')
writeFileSync(
  config,
  `api.trusted_proxies = "${PROXY}"\n[limits]\nconnections_per_client = ${CONNECTIONS}\nrequests_per_second = ${RATE}`,
)
const store = databaseUrl ? ['--db', databaseUrl] : ['--data', folder]
const flags = ['--replay', recording, '--port', '0', '--config', config, ...store]
const server = spawn(process.execPath, [`--max-old-space-size=${HEAP_MB}`, 'lib/cli/main.js', 'start', ...flags])
process.on('exit', () => {
  server.kill('SIGKILL')
  rmSync(folder, { recursive: true, force: true })
})
server.on('exit', (code, signal) => assert.fail(`The server ended (${code ?? signal}).`))
export let url
await new Promise((resolve) =>
  createInterface(server.stderr).on('line', (line) => {
    url ??= /http\S+\/graphql/.exec(line)?.[0]
    if (/recording has ended/.test(line)) resolve()
    if (/error|FATAL/.test(line)) console.error(line)
  }),
)

const proc = (file) => `/proc/${server.pid}/${file}`
const megabytes = (pid, field) => new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`))[1] / 1024
const cpuMs = () =>
  readFileSync(proc('stat'), 'utf8')
    .split(' ')
    .slice(13, 15)
    .reduce((sum, ticks) => sum + ticks * 10, 0)

/** The private memory of the database's sessions together, where PostgreSQL runs on this machine. */
let sessionsPeakMb = 0
async function watchSessions() {
  const database = new pg.Client(databaseUrl)
  await database.connect()
  for (; ; await sleep(100)) {
    const { rows } = await database.query('select pid from pg_stat_activity where datname = current_database()')
    try {
      const total = rows.reduce((sum, { pid }) => sum + megabytes(pid, 'RssAnon'), 0)
      sessionsPeakMb = Math.max(sessionsPeakMb, total)
    } catch {
      // A session has just ended.
    }
  }
}
if (databaseUrl) void watchSessions()

/** Milliseconds, those of the processor, and the peaks of the server's memory and of the sessions'. */
export async function costOf(work) {
  writeFileSync(proc('clear_refs'), '5')
  sessionsPeakMb = 0
  const [startedAt, cpuBefore] = [performance.now(), cpuMs()]
  await work()
  return [performance.now() - startedAt, cpuMs() - cpuBefore, megabytes(server.pid, 'VmHWM'), sessionsPeakMb]
}

/** Waits until the server has done what it can for clients that do not read. */
export async function settle() {
  for (let before = -Infinity; cpuMs() - before > 30; await sleep(2000)) before = cpuMs()
}
