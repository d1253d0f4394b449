import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { mkdtempSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { connect, type Server } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'

export const IS_WINDOWS = process.platform === 'win32'
/** A socket's path holds 103 bytes on macOS, and a longer one is cut short without a word. This leaves room for a name. */
const LONGEST_FOLDER = 80

/** Names the sockets of a data directory. */
export class SocketFolder {
  private readonly base: string
  private readonly shortcut?: string

  constructor(readonly directory: string) {
    if (IS_WINDOWS) {
      const id = createHash('sha256').update(realpathSync.native(directory).toLowerCase()).digest('hex')
      this.base = `\\\\.\\pipe\\metasave-${id.slice(0, 32)}-`
    } else if (Buffer.byteLength(directory) > LONGEST_FOLDER) {
      this.shortcut = mkdtempSync(join(tmpdir().length <= 60 ? tmpdir() : '/tmp', 'metasave-'))
      symlinkSync(directory, join(this.shortcut, 'd'))
      this.base = `${this.shortcut}/d/`
    } else this.base = `${directory}/`
  }

  path(name: string): string {
    return this.base + name
  }

  close(): void {
    if (this.shortcut) rmSync(this.shortcut, { recursive: true, force: true })
  }
}

export async function listen(server: Server, path: string): Promise<void> {
  await once(server.listen(path), 'listening')
}

/** A socket whose process has died refuses. Any other failure may hide a live one. */
export function isAlive(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy()
      resolve(true)
    })
    socket.on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(code!)),
    )
  })
}
