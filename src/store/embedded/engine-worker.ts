// Runs PGlite on a thread of its own. It imports nothing of ours, so that tests can compile it alone.
import { existsSync, renameSync, rmSync } from 'node:fs'
import { parentPort, workerData } from 'node:worker_threads'
import { PGlite } from '@electric-sql/pglite'

/** The log of a crash is replayed at the next start, so it is kept short. */
const SETTINGS = ['max_wal_size=128MB', 'min_wal_size=32MB', 'wal_level=minimal', 'max_wal_senders=0', 'work_mem=16MB']

async function main(port: NonNullable<typeof parentPort>, folder: string): Promise<void> {
  if (!existsSync(folder)) {
    // A first boot that is cut short leaves nothing under the final name.
    const draft = `${folder}.new`
    rmSync(draft, { recursive: true, force: true })
    await (await PGlite.create(draft)).close()
    renameSync(draft, folder)
  }
  const startParams = [...PGlite.defaultStartParams, ...SETTINGS.flatMap((setting) => ['-c', setting])]
  const database = await PGlite.create(folder, { startParams })
  port.on('message', async (request: Uint8Array | null) => {
    if (!request) return database.close().then(() => process.exit(0))
    const reply: Uint8Array[] = []
    await database.execProtocolRawStream(request, { syncToFs: false, onRawData: (bytes) => reply.push(bytes.slice()) })
    port.postMessage(
      reply,
      reply.map((bytes) => bytes.buffer as ArrayBuffer),
    )
  })
  port.postMessage([])
}

void main(parentPort!, workerData as string)
