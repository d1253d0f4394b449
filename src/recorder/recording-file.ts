import { open, rm, type FileHandle } from 'node:fs/promises'
import { pipeline } from 'node:stream/promises'
import { createGzip } from 'node:zlib'
import type { Line } from '../chain/recording/format'
import { UserError } from '../errors'
import { cannotWrite } from '../file-faults'

export const textOf = (lines: Line[]) => lines.map((line) => `${JSON.stringify(line)}\n`).join('')

/** A recording being written. Each `append` is a whole gzip member, so the file is good wherever the writing stops. */
export class RecordingFile {
  private length = 0

  private constructor(
    private readonly path: string,
    private readonly handle: FileHandle,
    private readonly hadContent: boolean,
  ) {}

  /** What the file holds is kept until there is something to put in its place. */
  static async open(path: string, mayReplace: boolean): Promise<RecordingFile> {
    const handle = await open(path, 'a').catch((error: unknown) => Promise.reject(cannotWrite(path, error)))
    const stats = await handle.stat()
    if (stats.isFile() && (stats.size === 0 || mayReplace)) return new RecordingFile(path, handle, stats.size > 0)
    await handle.close()
    if (!stats.isFile()) throw cannotWrite(path, new Error('it is not a regular file'))
    throw new UserError('FILE_EXISTS', `${path} exists. Choose another name, or replace it with --force.`)
  }

  get bytes(): number {
    return this.length
  }

  async append(text: Iterable<string> | AsyncIterable<string | Buffer>): Promise<void> {
    let { length } = this
    try {
      if (length === 0) await this.handle.truncate(0)
      await pipeline(text, createGzip({ chunkSize: 2 ** 20 }), async (member: AsyncIterable<Buffer>) => {
        for await (const chunk of member) {
          await this.handle.appendFile(chunk)
          length += chunk.length
        }
      })
      await this.handle.datasync()
    } catch (error) {
      throw cannotWrite(this.path, error)
    }
    this.length = length
  }

  /** Leaves no empty file behind. */
  async close(): Promise<void> {
    await this.handle.close()
    if (this.length === 0 && !this.hadContent) await rm(this.path, { force: true })
  }
}
