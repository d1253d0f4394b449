// The server under trial, started with a capped heap, and what a trial costs it.
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { chainFile } from '../chains/cache.mjs'
import { launch, memoryMb, procFile } from '../processes.mjs'

const HEAP_MB = 256
// The defaults of a public server. On loopback the first two have to be set.
export const [CONNECTIONS, RATE, SUBSCRIPTIONS] = [500, 200, 100]
export const PROXY = '127.0.1.1'
export const [databaseUrl] = process.argv.slice(2)
const recording = await chainFile('large')

const folder = mkdtempSync(join(tmpdir(), 'metasave-limits-'))
const config = join(folder, 'metasave.toml')
// So that one client's five queries all run, and at once where the database can.
const ROOM = 'pool_size = 13\nqueue_ms = 120000'
writeFileSync(
  config,
  `api.trusted_proxies = "${PROXY}"\n[limits]\nconnections_per_client = ${CONNECTIONS}\nrequests_per_second = ${RATE}\n${ROOM}`,
)
const store = databaseUrl ? ['--db', databaseUrl] : ['--data', folder]
const flags = ['--replay', recording, '--port', '0', '--config', config, ...store]
const server = launch(process.execPath, [`--max-old-space-size=${HEAP_MB}`, 'lib/cli/main.js', 'start', ...flags])
const { pid, stderr } = server.child
process.on('exit', () => rmSync(folder, { recursive: true, force: true }))
server.child.on('exit', (code, signal) => assert.fail(`The server ended (${code ?? signal}).`))
createInterface(stderr).on('line', (line) => /error|FATAL/.test(line) && console.error(line))
export const [url] = await server.says(/http\S+\/graphql/)
await server.says(/recording has ended/)

const cpuMs = () =>
  procFile(pid, 'stat')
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
    const total = rows.reduce((sum, session) => sum + memoryMb(session.pid, 'RssAnon'), 0)
    sessionsPeakMb = Math.max(sessionsPeakMb, total)
  }
}
if (databaseUrl) void watchSessions()

/** Milliseconds, those of the processor, and the peaks of the server's memory and of the sessions'. */
export async function costOf(work) {
  writeFileSync(`/proc/${pid}/clear_refs`, '5')
  sessionsPeakMb = 0
  const [startedAt, cpuBefore] = [performance.now(), cpuMs()]
  await work()
  return [performance.now() - startedAt, cpuMs() - cpuBefore, memoryMb(pid, 'VmHWM'), sessionsPeakMb]
}

/** Waits until the server has done what it can for clients that do not read. */
export async function settle() {
  for (let before = -Infinity; cpuMs() - before > 30; await sleep(2000)) before = cpuMs()
}
