import { mkdirSync } from 'node:fs'
import { resolve } from 'node:path'
import { messageOf, UserError } from '../errors'
import { lockDirectory } from '../store/embedded/directory-lock'
import { SocketFolder } from '../store/embedded/sockets'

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
    const message = `Another process runs the chain in ${directory}. Stop it, or choose another folder with --data.`
    throw new UserError('DEV_CHAIN_IN_USE', message)
  }
  return () => {
    lock.close()
    sockets.close()
  }
}
