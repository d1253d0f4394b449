import { chmodSync, existsSync, mkdtempSync, rmSync, statfsSync } from 'node:fs'
import { join } from 'node:path'

const MEMORY = '/dev/shm'
const ROOM_BYTES = 4 * 2 ** 30

/** Each test database is a thousand files, which a disk is slow to make and remove. A container may lack the room. */
export default function keepScratchInMemory(): (() => void) | undefined {
  if (process.env.TMPDIR || !existsSync(MEMORY)) return
  const { bavail, bsize } = statfsSync(MEMORY)
  if (bavail * bsize < ROOM_BYTES) return
  const folder = (process.env.TMPDIR = mkdtempSync(join(MEMORY, 'metasave-')))
  // PostgreSQL may run as another user.
  chmodSync(folder, 0o755)
  return () => rmSync(folder, { recursive: true, force: true })
}
