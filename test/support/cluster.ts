import { execFile, execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { createServer, type AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, join } from 'node:path'
import { promisify } from 'node:util'

const DEBIAN = '/usr/lib/postgresql'

/** Where PostgreSQL's server programs are, if they are installed. */
export const POSTGRES_BIN = [
  ...(process.env.PATH ?? '').split(delimiter),
  ...(existsSync(DEBIAN) ? readdirSync(DEBIAN) : [])
    .sort((a, b) => Number(b) - Number(a))
    .map((v) => join(DEBIAN, v, 'bin')),
].find((folder) =>
  ['initdb', 'pg_ctl', 'postgres', 'pg_basebackup', 'pg_dump'].every((program) => existsSync(join(folder, program))),
)

/** PostgreSQL refuses to run as root. */
export function serverUser(): { uid?: number; gid?: number } {
  if (process.getuid?.() !== 0) return {}
  const id = (flag: string) => Number(execFileSync('id', [flag, 'nobody']))
  return { uid: id('-u'), gid: id('-g') }
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address() as AddressInfo
  await once(server.close(), 'close')
  return port
}

/** A PostgreSQL server of a test's own, which it may stop, restart and replicate. */
export class Cluster {
  readonly url: string
  readonly data: string
  private readonly user = serverUser()

  private constructor(
    readonly folder: string,
    readonly port: number,
  ) {
    this.url = `postgres://postgres@127.0.0.1:${port}/postgres`
    this.data = join(folder, 'data')
    if (this.user.uid) chownSync(folder, this.user.uid, this.user.gid!)
  }

  /** With `primary`, a streaming replica of it. `settings` are lines of postgresql.conf. */
  static async start(options: { primary?: Cluster; settings?: string[]; parent?: string } = {}): Promise<Cluster> {
    const cluster = new Cluster(mkdtempSync(join(options.parent ?? tmpdir(), 'metasave-pg-')), await freePort())
    const { data, port } = cluster
    if (options.primary) await cluster.run('pg_basebackup', '-d', options.primary.url, '-D', data, '-RN', '-c', 'fast')
    else await cluster.run('initdb', '-D', data, '-U', 'postgres', '-A', 'trust', '-E', 'UTF8', '--locale=C', '-N')
    const settings = [`port = ${port}`, "listen_addresses = '127.0.0.1'", "unix_socket_directories = ''", 'fsync = off']
    appendFileSync(join(data, 'postgresql.conf'), [...settings, ...(options.settings ?? []), ''].join('\n'))
    await cluster.resume()
    return cluster
  }

  resume(): Promise<unknown> {
    return this.run('pg_ctl', 'start', '-w', '-D', this.data, '-l', join(this.folder, 'log'))
  }

  /** `immediate` is a crash. */
  stop(mode: 'fast' | 'immediate' = 'fast'): Promise<unknown> {
    return this.run('pg_ctl', 'stop', '-w', '-D', this.data, '-m', mode)
  }

  async remove(): Promise<void> {
    await this.stop('immediate').catch(() => {})
    rmSync(this.folder, { recursive: true, force: true })
  }

  run(program: string, ...args: string[]): Promise<unknown> {
    return promisify(execFile)(join(POSTGRES_BIN!, program), args, { ...this.user, cwd: this.folder })
  }
}
