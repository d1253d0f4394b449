import { Bytes } from './bytes'
import { revive } from './selections'
import type { DeviceStorage } from './storage'
import { parseJson } from './transport/http'
import type { BlockRef, Entry } from './types'

export interface StoredView {
  cursor: string
  block: BlockRef
  finalizedHeight: number
  entries: Entry[]
}

const FORMAT = 1
const WRITE_DELAY_MS = 1000

/** A live view's copy on the device. Entries and cursor are one item, since neither is of use without the other. */
export class ViewStore {
  private timer?: ReturnType<typeof setTimeout>
  private unwritten?: () => StoredView
  private writing = Promise.resolve()

  constructor(
    private readonly storage: DeviceStorage,
    private readonly name: string,
  ) {}

  /** Nothing if the copy is missing or damaged: a snapshot replaces it. */
  async read(): Promise<StoredView | undefined> {
    try {
      const stored = parseJson<StoredView & { format: number }>((await this.storage.read(this.name))!)
      if (stored.format === FORMAT && stored.cursor && stored.entries) return revive(stored)
    } catch {
      return undefined
    }
  }

  writeSoon(view: () => StoredView): void {
    this.unwritten = view
    this.timer ??= setTimeout(() => this.flush(), WRITE_DELAY_MS)
  }

  flush(): Promise<void> {
    clearTimeout(this.timer)
    const view = this.unwritten?.()
    this.timer = this.unwritten = undefined
    if (!view) return this.writing
    const entries = view.entries.map((entry) => ({
      ...entry,
      key: { base64: entry.key.base64 },
      value: { base64: entry.value.base64 },
    }))
    const { bytes } = Bytes.from(JSON.stringify({ format: FORMAT, ...view, entries }))
    return (this.writing = this.writing.then(() => this.storage.write(this.name, bytes)).catch(console.error))
  }
}
