// Runs PGlite on a thread of its own. It imports nothing of ours, so that tests can compile it alone.
import { existsSync, readFileSync, renameSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { parentPort, workerData } from 'node:worker_threads'
import { PGlite } from '@electric-sql/pglite'

export interface EngineMessage {
  reply: Uint8Array[]
  /** Why the engine is about to end. */
  crash?: string
}

/** How an ordinary SQL error leaves PostgreSQL's main loop. */
const SQL_ERROR_STATUS = 100

const SETTINGS = [
  // The log of a crash is replayed at the next start, so it is kept short.
  ...['max_wal_size=128MB', 'min_wal_size=32MB', 'wal_level=minimal', 'max_wal_senders=0'],
  // WebAssembly never gives memory back, and the system caches the files anyway.
  ...['shared_buffers=16MB', 'work_mem=16MB', 'maintenance_work_mem=8MB'],
]
const startParams = [...PGlite.defaultStartParams, ...SETTINGS.flatMap((setting) => ['-c', setting])]

async function main(port: NonNullable<typeof parentPort>, folder: string): Promise<void> {
  if (!existsSync(folder)) {
    // A first boot that is cut short leaves nothing under the final name.
    const draft = `${folder}.new`
    rmSync(draft, { recursive: true, force: true })
    const loadDataDir = new File([readFileSync(join(__dirname, 'empty.tar.gz'))], 'empty.tar.gz')
    await (await PGlite.create(draft, { startParams, loadDataDir })).close()
    renameSync(draft, folder)
  }
  const database = await PGlite.create(folder, { startParams })
  let reply: Uint8Array[] = []
  const send = (crash?: string) => {
    port.postMessage(
      { reply, crash } satisfies EngineMessage,
      reply.map((bytes) => bytes.buffer as ArrayBuffer),
    )
    reply = []
  }
  onCrash(database, (error) => {
    send(error.message ?? 'it crashed')
    process.exit(1)
  })
  port.on('message', async (request: Uint8Array | null) => {
    if (!request) return database.close().then(() => process.exit(0))
    await database.execProtocolRawStream(request, { syncToFs: false, onRawData: (bytes) => reply.push(bytes.slice()) })
    send()
  })
  send()
}

/**
 * PGlite swallows whatever its WebAssembly throws, such as an overflow of the stack, and goes on from the middle of a
 * statement, with wrong answers. This is the one reach into its private parts.
 */
function onCrash({ Module }: PGlite, stop: (error: Partial<Error>) => never): void {
  const step = Module._PostgresMainLoopOnce
  Module._PostgresMainLoopOnce = () => {
    try {
      step()
    } catch (error) {
      if ((error as { status?: number }).status === SQL_ERROR_STATUS) throw error
      stop(error as Error)
    }
  }
}

void main(parentPort!, workerData as string)
