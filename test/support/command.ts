import { spawn, type SpawnOptions } from 'node:child_process'
import { once } from 'node:events'
import { packagePath } from '../../src/package'
import { eventually } from './client'

export type RunningCommand = ReturnType<typeof startCommand>

/** The built `metasave` as a process of its own. */
export function startCommand(args: string[], options: SpawnOptions & { main?: string; node?: string } = {}) {
  const { main = packagePath('lib/cli/main.js'), node = process.execPath } = options
  const child = spawn(node, [main, ...args], { ...options, stdio: ['ignore', 'pipe', 'pipe'] })
  const printed = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text))
  let hasEnded = false
  const ended = once(child, 'close').then(
    ([status]) => ((hasEnded = true), { status: status as number | null, ...printed }),
  )
  return {
    child,
    printed,
    ended,
    /** Waits for this in the log, and gives the match. */
    async says(pattern: RegExp): Promise<RegExpExecArray> {
      const missing = () => new Error(`Waiting for ${pattern} in:\n${printed.stderr}`)
      await eventually(() => hasEnded || pattern.test(printed.stderr) || Promise.reject(missing()))
      return pattern.exec(printed.stderr) ?? Promise.reject(missing())
    },
    stop: (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended),
  }
}

export const runCommand = (...args: Parameters<typeof startCommand>) => startCommand(...args).ended
