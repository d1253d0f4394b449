import { Worker } from 'node:worker_threads'
import { packagePath } from '../../package'
import type { EngineMessage } from './engine-worker'
import { fatalError } from './wire'

/** One run of PGlite. It takes PostgreSQL's protocol, one request at a time. */
export class Engine {
  /** Settles once requests may be sent. */
  readonly ready: Promise<unknown>
  private readonly worker: Worker
  private readonly exited: Promise<void>
  private pending?: { resolve(reply: Buffer): void; reject(error: unknown): void }
  private failure?: unknown

  constructor(folder: string) {
    this.worker = new Worker(packagePath('lib/store/embedded/engine-worker.js'), { workerData: folder, execArgv: [] })
    this.worker.on('message', ({ reply, crash }: EngineMessage) => {
      // PostgreSQL's own last words, where it had any, come first.
      const ending = crash === undefined ? [] : [fatalError('XX000', crash)]
      this.pending?.resolve(Buffer.concat([...reply, ...ending]))
    })
    this.worker.on('error', (error) => (this.failure ??= error))
    this.exited = new Promise((resolve) => {
      this.worker.once('exit', () => {
        this.pending?.reject((this.failure ??= new Error('the embedded database has stopped')))
        resolve()
      })
    })
    this.ready = this.reply()
  }

  send(request: Buffer[]): Promise<Buffer> {
    if (this.failure) return Promise.reject(this.failure)
    const bytes = Buffer.allocUnsafeSlow(request.reduce((size, part) => size + part.length, 0))
    request.reduce((offset, part) => offset + part.copy(bytes, offset), 0)
    this.worker.postMessage(bytes, [bytes.buffer])
    return this.reply()
  }

  /** Writes a checkpoint first, so that the next start has nothing to replay. */
  close(): Promise<void> {
    this.worker.postMessage(null)
    return this.exited
  }

  /** The only way to stop a statement. To the database it is a crash, which loses nothing that was committed. */
  kill(reason: unknown): Promise<void> {
    this.failure ??= reason
    void this.worker.terminate()
    return this.exited
  }

  private reply(): Promise<Buffer> {
    return new Promise((resolve, reject) => (this.pending = { resolve, reject }))
  }
}
