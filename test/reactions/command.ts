import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { packagePath } from '../../src/package'

/** A program in a process of its own, which sees none of the tester's settings. */
export function launch(script: string, args: string[], options: { cwd?: string; env?: object; input?: string } = {}) {
  const env = { PATH: process.env.PATH, ...options.env }
  const child = spawn(process.execPath, [packagePath(script), ...args], { cwd: options.cwd, env })
  const output = { stdout: '', stderr: '' }
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text))
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text))
  child.stdin.end(options.input)
  const ended = once(child, 'close').then(([code]) => ({ code, ...output }))
  const kill = (signal: NodeJS.Signals = 'SIGTERM') => (child.kill(signal), ended)
  return { output, ended, kill }
}

export const metasave = (args: string[], options?: Parameters<typeof launch>[2]) =>
  launch('lib/cli/main.js', args, options)

export const jsonLines = (text: string): any[] => text.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []))
