import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { packagePath } from '../../src/package'
import { eventually } from './client'
import { SHORT_LIVED } from './short-lived.mjs'

export interface CommandOptions {
  /** Another script than `metasave`. */
  main?: string
  /** A Node.js to run it as users do, with no flags. */
  node?: string
  /** Left out, an empty directory that is removed afterwards. */
  cwd?: string
  env?: Record<string, string>
  input?: string
}

/** The built `metasave` as a process of its own, which sees none of the developer's files or variables. */
export function startCommand(args: string[], options: CommandOptions = {}) {
  const { main = packagePath('lib/cli/main.js'), node = process.execPath } = options
  const cwd = options.cwd ?? mkdtempSync(join(tmpdir(), 'metasave-command-'))
  const env = { PATH: process.env.PATH, TMPDIR: tmpdir(), ...options.env }
  const flags = options.node ? [] : SHORT_LIVED
  const child = spawn(node, [...flags, main, ...args], { cwd, env })
  // The command may end without reading.
  child.stdin.on('error', () => {}).end(options.input)
  const printed = { stdout: '', stderr: '' }
  for (const name of ['stdout', 'stderr'] as const)
    child[name].setEncoding('utf8').on('data', (text) => (printed[name] += text))
  // Shown if the test fails.
  child.stderr.on('data', (text) => process.stderr.write(text))
  let hasEnded = false
  const ended = once(child, 'close').then(([status]) => {
    hasEnded = true
    if (!options.cwd) rmSync(cwd, { recursive: true, force: true })
    return { status: status as number | null, ...printed }
  })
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

export const jsonLines = (text: string): any[] => text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []))
