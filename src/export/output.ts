import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { cannotWrite } from '../file-faults'

export interface Output {
  isTerminal?: boolean
  write(data: string | Buffer): void
  /** Settles when the reader has caught up. */
  drained(): Promise<void>
}

const CHUNK = 64 * 1024
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const

/** Gathers small writes. */
function buffered(send: (data: string | Buffer) => void, drained: () => Promise<void>): Output {
  let held = ''
  const flush = () => {
    if (held) send(held)
    held = ''
  }
  return {
    write(data) {
      if (typeof data === 'string' && (held += data).length < CHUNK) return
      flush()
      if (typeof data !== 'string') send(data)
    },
    drained: async () => (flush(), drained()),
  }
}

/** A reader that stops early, as `head` does, is no error. */
export async function writeToStandardOutput(produce: (output: Output) => Promise<void>): Promise<void> {
  let failure: NodeJS.ErrnoException | undefined
  let written = Promise.resolve()
  process.stdout.on('error', (error) => (failure ??= error))
  const output = buffered(
    (data) =>
      (written = new Promise((resolve) =>
        process.stdout.write(data, (error) => resolve(void (failure ??= error ?? undefined))),
      )),
    () => written.then(() => failure && Promise.reject(cannotWrite('to standard output', failure))),
  )
  try {
    await produce({ ...output, isTerminal: process.stdout.isTTY })
    await output.drained()
  } catch (error) {
    if (failure?.code !== 'EPIPE') throw error
  }
}

/** The file gets its name only once it is whole. Until then an older one of that name stays as it is. */
export async function writeToFile(path: string, produce: (output: Output) => Promise<void>): Promise<void> {
  const attempt = <Result>(act: () => Result): Result => {
    try {
      return act()
    } catch (error) {
      throw cannotWrite(path, error)
    }
  }
  const existing = attempt(() => statSync(path, { throwIfNoEntry: false }))
  // A pipe or a device is written to, never replaced.
  const isSpecial = existing !== undefined && !existing.isFile()
  const target = existing?.isFile() ? realpathSync(path) : path
  const draft = isSpecial ? undefined : `${target}.${process.pid}.partial`
  const descriptor = attempt(() => openSync(draft ?? path, 'w', existing?.mode))
  const discard = () => draft && rmSync(draft, { force: true })
  const interrupt = (signal: NodeJS.Signals) => {
    discard()
    process.kill(process.pid, signal)
  }
  for (const signal of SIGNALS) process.once(signal, interrupt)
  try {
    try {
      const output = buffered(
        (data) => attempt(() => writeFileSync(descriptor, data)),
        async () => {},
      )
      await produce(output)
      await output.drained()
      if (draft) attempt(() => fsyncSync(descriptor))
    } finally {
      closeSync(descriptor)
    }
    if (draft) attempt(() => renameSync(draft, target))
  } finally {
    discard()
    for (const signal of SIGNALS) process.off(signal, interrupt)
  }
}
