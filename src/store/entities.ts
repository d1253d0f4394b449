// The one place that reaches into the private parts of TypeORM and @subsquid/typeorm-store.
import type { Store } from '@subsquid/typeorm-store'
import type { DataSource, DataSourceOptions, EntityManager } from 'typeorm'
import type { Session } from './session'

const STATUS_SCHEMA = 'squid_processor'
const AS_TEXT = { getTypeParser: () => (text: string) => text }

/** It never connects. */
export async function dataSourceOf(entities: DataSourceOptions['entities'], schema?: string): Promise<DataSource> {
  const { DataSource } = await import('typeorm')
  const { SnakeNamingStrategy } = await import('@subsquid/typeorm-config/lib/namingStrategy.js')
  const source = new DataSource({ type: 'postgres', entities, schema, namingStrategy: new SnakeNamingStrategy() })
  await source['buildMetadatas']()
  return source
}

/** A manager that opens no connection and no transaction: its statements go to `query`. */
export function managerOn(
  source: DataSource,
  query: (text: string, values?: unknown[]) => Promise<{ rows: unknown[] }>,
): EntityManager {
  return Object.assign(source.createQueryRunner(), { databaseConnection: { query }, isTransactionActive: true }).manager
}

/** Subsquid's `Store` and its undo log, on the ledger's own connection. */
export class Entities {
  private source?: { entityCount: number; ready: Promise<DataSource> }

  constructor(private readonly session: Session) {}

  /** A store whose writes are logged under this height. TypeORM is slow to load, so that waits for the first call. */
  storeAt(height: number, firstIndex = 0): Store {
    let store: Promise<Store> | undefined
    return new Proxy({} as Store, {
      get: (_, method: keyof Store | 'then') =>
        method === 'then'
          ? undefined
          : async (...args: unknown[]) => {
              const ready = await (store ??= this.createStore(height, firstIndex))
              return Reflect.apply(ready[method], ready, args) as unknown
            },
    })
  }

  /** For a height under which writes may be logged already. */
  async storeAgainAt(height: number): Promise<Store> {
    const [{ next }] = await this.session.prepared<{ next: number }>(
      `select coalesce(max(index) + 1, 0) as next from ${STATUS_SCHEMA}.hot_change_log where block_height = $1`,
      [height],
    )
    return this.storeAt(height, next)
  }

  /** Undoes all that was logged above this height, latest first. */
  async undoAbove(height: number): Promise<void> {
    const steps = await this.session.query<{ height: number }>(
      `select distinct block_height as height from ${STATUS_SCHEMA}.hot_change_log where block_height > $1 order by 1 desc`,
      [height],
    )
    if (steps.length === 0) return
    const { rollbackBlock } = await import('@subsquid/typeorm-store/lib/hot.js')
    const manager = this.logManager({ driver: { escape: (name: string) => `"${name}"` } } as DataSource)
    for (const step of steps) await rollbackBlock(STATUS_SCHEMA, manager, step.height)
    await this.session.query(`delete from ${STATUS_SCHEMA}.hot_change_log where block_height > $1`, [height])
  }

  /** The same as undoing all that is logged, without a statement for each row. */
  async clear(): Promise<void> {
    const tables = await this.session.query<{ name: string }>(
      `select distinct quote_ident(change->>'table') as name from ${STATUS_SCHEMA}.hot_change_log`,
    )
    // One statement, since references between entities are checked at its end.
    const deletes = tables.map(({ name }, index) => `d${index} as (delete from ${name})`)
    await this.session.query(
      `${deletes.length ? `with ${deletes.join(', ')}` : ''} delete from ${STATUS_SCHEMA}.hot_change_log`,
    )
  }

  private async createStore(height: number, firstIndex: number): Promise<Store> {
    const { Store } = await import('@subsquid/typeorm-store')
    const { ChangeTracker } = await import('@subsquid/typeorm-store/lib/hot.js')
    const source = await this.dataSource()
    const manager = managerOn(source, (text, values) => this.session.run({ text, values }))
    const tracker = new ChangeTracker(this.logManager(source), STATUS_SCHEMA, height)
    tracker['index'] = firstIndex
    return new Store(() => manager, tracker)
  }

  /** It knows the entities that have been declared, which takes in any that a caller can name. */
  private async dataSource(): Promise<DataSource> {
    const { getMetadataArgsStorage } = await import('typeorm')
    const entities = getMetadataArgsStorage().tables.map(({ target }) => target)
    if (this.source?.entityCount !== entities.length)
      this.source = { entityCount: entities.length, ready: dataSourceOf(entities) }
    return this.source.ready
  }

  /** Old rows enter the log as PostgreSQL's own text, since parsing would round a wide number in an array or in JSON. */
  private logManager(connection: DataSource): EntityManager {
    const query = async (text: string, values: unknown[]) =>
      (await this.session.run({ text, values, types: text.startsWith('SELECT * ') ? AS_TEXT : undefined })).rows
    return { connection, query } as EntityManager
  }
}
