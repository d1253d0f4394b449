import { chmodSync, existsSync, mkdirSync, rmSync } from 'node:fs'
import { Socket } from 'node:net'
import { join, resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf, UserError } from '../../errors'
import { log } from '../../log'
import { explain } from '../errors'
import type { Endpoint } from '../postgres'
import { lockDirectory } from './directory-lock'
import { Gate } from './gate'
import { IS_WINDOWS, isAlive, listen, SocketFolder } from './sockets'

/** The name that `psql -h DIRECTORY` looks for. */
const GATE_SOCKET = '.s.PGSQL.5432'
const DATA_FOLDER = 'pgdata'
/** How long a visitor waits for an owner that is starting or stopping. */
const OWNER_WAIT_MS = 30_000

/** Owns the embedded database in a directory. A visitor creates none, and joins the owner if there is one. */
export async function openEmbedded(path: string, isVisitor: boolean): Promise<Endpoint> {
  const directory = isVisitor ? findIndex(resolve(path)) : resolve(path)
  let sockets: SocketFolder | undefined
  try {
    mkdirSync(directory, { recursive: true })
    const folder = (sockets = new SocketFolder(directory))
    const leave = await joinOrOwn(folder, isVisitor)
    return {
      kind: 'embedded',
      name: directory,
      connection: connectionTo(folder.path(GATE_SOCKET)),
      close: () => leave().finally(() => folder.close()),
    }
  } catch (error) {
    sockets?.close()
    const explained = explain(error)
    if (explained instanceof UserError) throw explained
    const message = `Cannot open the embedded database in ${directory}: ${messageOf(error)}. Name another directory with --data.`
    throw new UserError('DATA_DIR_UNUSABLE', message, { cause: error })
  }
}

function findIndex(directory: string): string {
  const holdsIndex = (folder: string) => [DATA_FOLDER, GATE_SOCKET].some((name) => existsSync(join(folder, name)))
  if (holdsIndex(directory)) return directory
  const development = join(directory, 'dev')
  if (!holdsIndex(development)) {
    const message = `There is no index in ${directory}. Make one with "metasave index", or name yours with --data or --db.`
    throw new UserError('NO_INDEX', message)
  }
  log.info(`Using the index of "metasave dev" in ${development}`)
  return development
}

async function joinOrOwn(sockets: SocketFolder, isVisitor: boolean): Promise<() => Promise<void>> {
  for (const deadline = Date.now() + OWNER_WAIT_MS; ; await sleep(100)) {
    if (isVisitor && (await isAlive(sockets.path(GATE_SOCKET)))) return async () => {}
    const lock = await lockDirectory(sockets)
    if (lock) return own(sockets, isVisitor, () => lock.close())
    if (!isVisitor || Date.now() > deadline) {
      throw new UserError(
        'DATA_DIR_IN_USE',
        `Another process is using the embedded database in ${sockets.directory}. ` +
          'Stop it, name another directory with --data, or share a PostgreSQL database with --db.',
      )
    }
  }
}

async function own(sockets: SocketFolder, isVisitor: boolean, unlock: () => void): Promise<() => Promise<void>> {
  const folder = join(sockets.directory, DATA_FOLDER)
  const path = sockets.path(GATE_SOCKET)
  const gate = new Gate(folder)
  try {
    if (!existsSync(folder)) log.info(`Creating the embedded database in ${sockets.directory}`)
    if (!IS_WINDOWS) rmSync(path, { force: true })
    await listen(gate.server, path)
    if (!IS_WINDOWS) chmodSync(path, 0o600)
    await gate.start()
  } catch (error) {
    await gate.close(false).finally(unlock)
    throw error
  }
  // A visitor that happens to be the owner lets the others finish.
  return () => gate.close(isVisitor).finally(unlock)
}

function connectionTo(path: string): Endpoint['connection'] {
  // `pg` knows no named pipes, so it gets a socket that goes to the gate whatever it is told.
  const stream = () => {
    const socket = new Socket()
    const connect = socket.connect.bind(socket)
    return Object.assign(socket, { connect: () => connect(path) })
  }
  return { stream, host: 'embedded', user: 'postgres', database: 'postgres', ssl: false }
}
