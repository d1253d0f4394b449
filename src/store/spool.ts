import { randomUUID } from 'node:crypto'
import * as fs from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { cannotWrite } from '../file-faults'

export type Extent = [offset: number, length: number]

const [read, write] = [promisify(fs.read), promisify(fs.write)]
const release = (descriptor: number) => fs.close(descriptor, () => {})
/** Work that a fork or a failure overtakes is dropped without a word. */
const abandoned = new FinalizationRegistry(release)

/** A temporary file, made at the first write. It has no name, so it goes with the process however that ends. */
export class Spool {
  private descriptor?: number
  private length = 0

  async append(bytes: Buffer): Promise<Extent> {
    const offset = this.length
    this.length += bytes.length
    try {
      this.descriptor ??= this.open()
      for (let done = 0; done < bytes.length;)
        done += (await write(this.descriptor, bytes, done, bytes.length - done, offset + done)).bytesWritten
    } catch (error) {
      throw cannotWrite(`a temporary file in ${tmpdir()} (TMPDIR names another folder)`, error)
    }
    return [offset, bytes.length]
  }

  async read([offset, length]: Extent): Promise<Buffer> {
    const { buffer, bytesRead } = await read(this.descriptor!, Buffer.allocUnsafe(length), 0, length, offset)
    if (bytesRead < length) throw new Error('A temporary file is shorter than what was written to it')
    return buffer
  }

  close(): void {
    if (abandoned.unregister(this)) release(this.descriptor!)
    this.descriptor = undefined
  }

  private open(): number {
    const path = join(tmpdir(), `metasave-${randomUUID()}`)
    const descriptor = fs.openSync(path, 'wx+', 0o600)
    abandoned.register(this, descriptor, this)
    fs.unlinkSync(path)
    return descriptor
  }
}
