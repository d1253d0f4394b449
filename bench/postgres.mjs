import { join } from 'node:path'
import pg from 'pg'
import { runnerImport } from 'vite'
import { root } from '../scripts/run.mjs'

export const { Cluster, POSTGRES_BIN, freePort } = (
  await runnerImport(join(root, 'test/support/cluster.ts'), { configFile: false })
).module

export async function query(url, text) {
  const client = new pg.Client(url)
  await client.connect()
  return (await client.query(text).finally(() => client.end())).rows
}

/** A server with PostgreSQL's default settings, durable commits included. */
export async function startPostgres() {
  if (!POSTGRES_BIN) {
    console.error(
      "PostgreSQL is missing. The benchmark starts a server of its own, and needs initdb, pg_ctl and PostgreSQL's other " +
        'programs on the PATH. On Debian or Ubuntu: sudo apt install postgresql',
    )
    process.exit(2)
  }
  const cluster = await Cluster.start({ settings: ['fsync = on'] })
  let count = 0
  return {
    /** Gives its URL. What earlier runs left to write out is written first, so that no run pays for another. */
    async createDatabase() {
      await query(cluster.url, `create database bench_${++count}`)
      await query(cluster.url, 'checkpoint')
      return cluster.url.replace(/postgres$/, `bench_${count}`)
    },
    dropDatabase: (url) => query(cluster.url, `drop database ${url.split('/').at(-1)} with (force)`),
    stop: () => cluster.remove(),
  }
}
