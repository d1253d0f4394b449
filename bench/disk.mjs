// What saved games take in PostgreSQL, on the development chain: written by plain calls, and by the commit handler.
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createCommitHandler, Writer } from 'metasave-indexer'
import { playerAddress, saveEnvelope as envelope } from 'metasave-indexer/client'
import { startTestChain } from 'metasave-indexer/testing'
import { log } from '../lib/log.js'

const [GAME, SLOT] = [0, 'main']
const PLAYERS = 20
const VERSIONS = 5
const SAVE_BYTES = 200_000

const SIZE = `select sum(pg_total_relation_size(oid))::float8 as bytes from pg_class
  where relkind = 'r' and relnamespace::regnamespace::text in ('store', 'public', 'squid_processor')`

/** Each gives the function that saves a player's next version. */
const WAYS = {
  'plain calls':
    async ({ writer }) =>
    (player, value) =>
      writer.set({ game: GAME, player, key: envelope.blobKey(SLOT), value }, { finality: 'BEST' }),

  async 'the commit handler'({ writer, chain, server }) {
    const authenticate = ({ headers }) => headers['x-player']
    server.on(
      'request',
      createCommitHandler({ writer, indexer: chain.url, game: GAME, finality: 'BEST', authenticate }),
    )
    await once(server.listen(0, '127.0.0.1'), 'listening')
    const versions = new Map()
    return async (player, blob) => {
      const [version, parent] = [envelope.newVersion(), versions.get(player) ?? null]
      const sizes = { blobSize: blob.length, blobSha256: envelope.UNHASHED, coverSize: 0, coverSha256: null }
      const head = {
        version,
        parent,
        description: 'Chapter 3',
        playedMs: 1,
        progress: 1,
        savedAt: Date.now(),
        ...sizes,
      }
      const response = await fetch(`http://127.0.0.1:${server.address().port}`, {
        method: 'POST',
        headers: { 'x-player': player, 'content-type': 'application/vnd.metasave.commit' },
        body: envelope.encodeOrder({ game: GAME, player, route: 'EXTERNAL', slot: SLOT, parent, head }, blob),
      })
      const answer = await response.text()
      if (!response.ok) throw new Error(`A commit failed: ${answer}`)
      versions.set(player, version)
    }
  },
}

export async function disk(bench) {
  // The service runs in this process, and its progress would break up the table.
  log.configure({ level: 'warn', format: 'text' })
  for (const [way, open] of Object.entries(WAYS)) {
    const db = await bench.postgres.createDatabase()
    const chain = await startTestChain({ config: false, db })
    const writer = await Writer.connect({ rpc: chain.rpcUrl, account: 'Alice' })
    const server = createServer()
    try {
      const save = await open({ writer, chain, server })
      const [before] = await chain.sql(SIZE)
      for (let version = 0; version < VERSIONS; version++)
        for (let player = 0; player < PLAYERS; player++)
          await save(playerAddress('bench', String(player)), randomBytes(SAVE_BYTES))
      await chain.indexed()
      const [after] = await chain.sql(SIZE)
      const ratio = (after.bytes - before.bytes) / (PLAYERS * VERSIONS * SAVE_BYTES)
      bench.bound(`Disk for a byte of a save, by ${way}`, 'bytes', ratio, 1.2)
    } finally {
      server.close().closeAllConnections()
      await writer.close()
      await chain.close()
      await bench.postgres.dropDatabase(db)
    }
  }
}
