import { createHash, randomUUID } from 'node:crypto'
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { DeviceStorage } from './storage'

/** Keeps each item in a file of its own in `directory`. */
export function fileStorage(directory: string): DeviceStorage {
  // A name may hold anything, and file systems differ in what they allow and in what they take for equal.
  const pathOf = (name: string) => join(directory, createHash('sha256').update(name).digest('hex').slice(0, 32))
  return {
    read: (name) =>
      readFile(pathOf(name)).catch((error) => (error.code === 'ENOENT' ? undefined : Promise.reject(error))),
    async write(name, bytes) {
      const draft = `${pathOf(name)}.${randomUUID()}`
      await mkdir(directory, { recursive: true })
      try {
        await writeFile(draft, bytes, { flush: true })
        await rename(draft, pathOf(name))
      } finally {
        await rm(draft, { force: true })
      }
    },
    remove: (name) => rm(pathOf(name), { force: true }),
  }
}
