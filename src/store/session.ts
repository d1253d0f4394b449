import { createHash } from 'node:crypto'
import { pipeline } from 'node:stream/promises'
import { Client, type ClientBase, type ClientConfig, type QueryConfig, type QueryResult } from 'pg'
import { from as copyFrom } from 'pg-copy-streams'
import type { BulkRows } from './bulk-rows'
import { explain } from './errors'
import type { BulkSql } from './sql'

const names = new Map<string, string>()

function nameOf(text: string): string {
  let name = names.get(text)
  if (!name) names.set(text, (name = createHash('sha1').update(text).digest('base64url')))
  return name
}

/** One connection's statements, run in the order in which they were asked for. */
export class Session<Connection extends ClientBase = ClientBase> implements BulkSql {
  private last: Promise<unknown> = Promise.resolve()
  private waiting = 0
  /** How long the server may work on the running statement, where that is known. `SilenceWatch` goes by it. */
  longestMs?: number

  constructor(
    readonly client: Connection,
    /** Behind a pooler the next statement may meet another server session, which has not prepared it. */
    private readonly isPooled = false,
  ) {}

  get isIdle(): boolean {
    return this.waiting === 0
  }

  /** Settles once the statements asked for so far have ended, in whatever way. */
  async settled(): Promise<void> {
    await this.last.catch(() => {})
  }

  async query<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.run({ text, values })).rows as Row[]
  }

  async prepared<Row>(text: string, values?: unknown[]): Promise<Row[]> {
    return (await this.run({ text, values, name: this.isPooled ? undefined : nameOf(text) })).rows as Row[]
  }

  async copy(rows: BulkRows): Promise<void> {
    if (rows.count > 0) await this.inTurn(() => pipeline(rows.chunks(), this.client.query(copyFrom(rows.statement))))
  }

  /** Where the text holds several statements, gives the result of the last. */
  async run(query: QueryConfig): Promise<QueryResult> {
    const result: QueryResult | QueryResult[] = await this.inTurn(() => this.client.query(query))
    return Array.isArray(result) ? result.at(-1) : result
  }

  /** Runs `before` and commits. With `chained`, that begins the next transaction. */
  async commit(before = '', chained?: string): Promise<void> {
    const text = `${before} commit ${chained === undefined ? '' : `and chain; ${chained}`}`
    const results = [await this.inTurn(() => this.client.query(text))].flat()
    // PostgreSQL answers the commit of a failed transaction with a quiet rollback.
    if (!results.some(({ command }) => command === 'COMMIT'))
      throw new Error('A statement failed unnoticed, so its transaction was rolled back')
  }

  private async inTurn<Result>(send: () => Promise<Result>): Promise<Result> {
    const result = this.waiting++ === 0 ? send() : this.last.then(send, send)
    this.last = result
    try {
      return await result
    } catch (error) {
      throw explain(error)
    } finally {
      this.waiting--
    }
  }
}

/** A connection outside the pools. Once it is lost, its statements fail. */
export async function connectSession(connection: ClientConfig, isPooled = false): Promise<Session<Client>> {
  const client = new Client(connection)
  client.on('error', () => {})
  try {
    await client.connect()
  } catch (error) {
    void client.end()
    throw explain(error)
  }
  return new Session(client, isPooled)
}
