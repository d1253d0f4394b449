import { randomBytes } from 'node:crypto'
import { readdirSync, rmSync } from 'node:fs'
import { createServer, type Server } from 'node:net'
import { setTimeout as sleep } from 'node:timers/promises'
import { codeOf } from '../errors'
import { IS_WINDOWS, isAlive, listen, type SocketFolder } from './sockets'

const ATTEMPTS = 6

/**
 * Makes this process the only owner of a data directory until the server is closed, or gives null.
 *
 * The lock is a listening socket, which dies with its process however that ends. Each contender first listens under a
 * name of its own and then looks for the others, so of any two at least one sees the other and steps back.
 */
export async function lockDirectory(sockets: SocketFolder): Promise<Server | null> {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    // Windows lets only one process create a pipe of a given name.
    const name = IS_WINDOWS ? 'lock' : `lock-${randomBytes(6).toString('hex')}`
    const lock = createServer((socket) => socket.destroy())
    try {
      await listen(lock, sockets.path(name))
    } catch (error) {
      if (codeOf(error) === 'EADDRINUSE') return null
      throw error
    }
    if (IS_WINDOWS || (await isAlone(sockets, name))) return lock
    lock.close()
    await sleep(Math.random() * 100)
  }
  return null
}

async function isAlone(sockets: SocketFolder, own: string): Promise<boolean> {
  const names = readdirSync(sockets.directory).filter((name) => /^lock-[0-9a-f]{12}$/.test(name))
  for (const name of names) {
    if (name === own) continue
    if (await isAlive(sockets.path(name))) return false
    rmSync(sockets.path(name), { force: true })
  }
  // A rival that looked before this socket was listening has taken it for stale.
  return names.includes(own)
}
