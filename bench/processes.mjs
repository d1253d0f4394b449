// The programs that a benchmark starts: each is a process of its own, and none outlives it.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { root } from '../scripts/run.mjs'

const running = new Set()
export const killLaunched = () => running.forEach((child) => child.kill('SIGKILL'))
process.on('exit', killLaunched)

export const procFile = (pid, name) => {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'utf8')
  } catch {
    return ''
  }
}

/** A field of `/proc/PID/status`, or 0 once the process has ended. */
export const memoryMb = (pid, field) =>
  Number(new RegExp(`${field}:\\s+(\\d+)`).exec(procFile(pid, 'status'))?.[1] ?? 0) / 1024

/** `peakMb` is the resident memory at its highest, threads included. */
export function launch(program, args, { env, cwd = root } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env }, stdio: ['ignore', 'pipe', 'pipe'] })
  running.add(child)
  const self = {
    child,
    log: '',
    startedAt: performance.now(),
    peakMb: 0,
    residentMb: () => memoryMb(child.pid, 'VmRSS'),
    ended: once(child, 'close').then(([status]) => {
      running.delete(child)
      clearInterval(watch)
      return { status, seconds: (performance.now() - self.startedAt) / 1000 }
    }),
    async says(pattern) {
      while (!pattern.test(self.log)) {
        if (!running.has(child)) throw new Error(`${args.join(' ')} ended early:\n${self.log}`)
        await sleep(20)
      }
      return pattern.exec(self.log)
    },
    async succeeds() {
      const { status, seconds } = await self.ended
      if (status !== 0) throw new Error(`${args.join(' ')} failed:\n${self.log}`)
      return { seconds, peakMb: self.peakMb }
    },
    stop: () => (child.kill('SIGKILL'), self.ended),
  }
  const watch = setInterval(() => (self.peakMb = Math.max(self.peakMb, memoryMb(child.pid, 'VmHWM'))), 50)
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (text) => (self.log = (self.log + text).slice(-8000)))
  return self
}

export const launchOurs = (...args) => launch(process.execPath, [join(root, 'lib/cli/main.js'), ...args])

export async function serveOurs(...args) {
  const server = launchOurs(...args, '--port', '0')
  return Object.assign(server, { port: Number((await server.says(/:(\d+)\/graphql/))[1]) })
}

export async function graphql(port, query, variables) {
  const body = JSON.stringify({ query, variables })
  const response = await fetch(`http://127.0.0.1:${port}/graphql`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body,
  })
  const { data, errors } = await response.json()
  if (errors) throw new Error(JSON.stringify(errors))
  return data
}

/** Tries for up to two minutes, until the result is truthy. */
export async function until(attempt) {
  for (const deadline = Date.now() + 120_000; ; await sleep(100)) {
    try {
      const result = await attempt()
      if (result) return result
      throw new Error(`Gave up waiting for ${attempt}`)
    } catch (error) {
      if (Date.now() > deadline) throw error
    }
  }
}

export const quantile = (values, share) =>
  Float64Array.from(values).sort()[Math.min(values.length - 1, Math.floor(values.length * share))]
export const median = (values) => quantile(values, 0.5)
