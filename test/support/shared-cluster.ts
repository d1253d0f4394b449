import { Cluster, POSTGRES_BIN } from './cluster'

/** Starts the one PostgreSQL server of a test run, unless `TEST_DB_URL` names one or none is installed. */
export default async function startSharedCluster(): Promise<(() => Promise<void>) | undefined> {
  if (process.env.TEST_DB_URL) return
  if (!POSTGRES_BIN) {
    if (process.env.REQUIRE_POSTGRES === '1')
      throw new Error('REQUIRE_POSTGRES is set: install PostgreSQL, or set TEST_DB_URL')
    console.warn('PostgreSQL is not installed, so the tests use the embedded database alone.')
    return
  }
  const cluster = await Cluster.start({ settings: ['max_connections = 300'] })
  process.env.TEST_DB_URL = cluster.url
  return () => cluster.remove()
}
