import { TOO_BIG, type Hex, type StoredValue } from '../chain/chain'
import { Spool, type Extent } from '../store/spool'

const HELD_LENGTH = 8 * 2 ** 20

interface BlockText {
  /** Members of a JSON object, a page in each. */
  pieces: (string | Extent)[]
  length: number
  tooBig: Set<Hex>
}

/** What some blocks changed, as the JSON of their lines. One block may have all of the state, so most waits on disk. */
export class StorageText {
  private readonly spool = new Spool()
  private readonly blocks: BlockText[]
  private held = 0

  constructor(blockCount: number) {
    this.blocks = Array.from({ length: blockCount }, () => ({ pieces: [], length: 0, tooBig: new Set() }))
  }

  async add(place: number, values: Iterable<[Hex, StoredValue]>): Promise<void> {
    const block = this.blocks[place]
    const members: string[] = []
    for (const [key, value] of values) {
      if (value === TOO_BIG) block.tooBig.add(key)
      else members.push(`"${key}":${value === null ? null : `"${value}"`}`)
    }
    if (members.length === 0) return
    const piece = (block.length > 0 ? ',' : '') + members.join()
    block.length += piece.length
    block.pieces.push((this.held += piece.length) > HELD_LENGTH ? await this.spool.append(Buffer.from(piece)) : piece)
  }

  lengthOf(place: number): number {
    return this.blocks[place].length
  }

  /** The block's line, which has these other fields. */
  async *line(place: number, fields: object): AsyncGenerator<string | Buffer> {
    const { pieces, tooBig } = this.blocks[place]
    yield `${JSON.stringify({ ...fields, tooBig: tooBig.size > 0 ? [...tooBig] : undefined }).slice(0, -1)},"storage":{`
    for (const piece of pieces) yield typeof piece === 'string' ? piece : await this.spool.read(piece)
    yield '}}\n'
  }

  close(): void {
    this.spool.close()
  }
}
