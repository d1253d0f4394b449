import { existsSync, mkdirSync, renameSync, rmSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { messageOf, UserError } from '../errors'
import { lockDirectory } from '../store/embedded/directory-lock'
import { SocketFolder } from '../store/embedded/sockets'

export const journalIn = (folder: string) => join(folder, 'chain.journal')

/**
 * Deletes the chain and its index: these two by name and nothing else, since the folders are the user's
 * choice. The index goes first, and in one step, so a reset that is cut short leaves a chain that is indexed anew.
 */
export async function resetFolders(folders: { index: string; chain: string }): Promise<void> {
  const releases: (() => void)[] = []
  try {
    for (const folder of [folders.chain, folders.index]) releases.push(await claimFolder(folder))
    const [index, trash] = [join(folders.index, 'pgdata'), join(folders.chain, 'old-index')]
    rmSync(trash, { recursive: true, force: true })
    if (existsSync(index)) renameSync(index, trash)
    rmSync(journalIn(folders.chain), { force: true })
    rmSync(trash, { recursive: true, force: true })
  } finally {
    for (const release of releases) release()
  }
}

/** Makes the folder if need be, and keeps other processes out of it until the returned function is called. */
export async function claimFolder(folder: string): Promise<() => void> {
  const directory = resolve(folder)
  let sockets, lock
  try {
    mkdirSync(directory, { recursive: true })
    sockets = new SocketFolder(directory)
    lock = await lockDirectory(sockets)
  } catch (error) {
    sockets?.close()
    const message = `Cannot keep the chain in ${directory}: ${messageOf(error)}. Choose another folder with --data.`
    throw new UserError('DEV_CHAIN_UNWRITABLE', message)
  }
  if (!lock) {
    sockets.close()
    const message = `Another process is using ${directory}. Stop it, or choose another folder with --data.`
    throw new UserError('DEV_CHAIN_IN_USE', message)
  }
  return () => {
    lock.close()
    sockets.close()
  }
}
