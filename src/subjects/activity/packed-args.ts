import type { Hex } from '../../chain/chain'
import type { AddressFormat } from '../../decode/address'
import type { Holes, JsonTarget } from '../../decode/json'
import { isLarge, type Blobs } from '../../store/blobs'

// JSON holds no control characters, so these marks are never data. `store.unpacked_args` reads them.
const HOLE = '\x01'
const BLOB = '\x02'
const ACCOUNT = '\x03'
/** An index takes no long text. */
const LONGEST_TEMPLATE = 600

export interface PackedArgs {
  /** What the arguments of many calls have in common, with a mark for each hole. */
  template: string | null
  /** The first one in the arguments. */
  account: string | null
  /** What fills each hole, with that mark after it, or the whole text. */
  rest: string
}

/** Takes the JSON of arguments apart as it is written. Large bytes give way to their digest. */
export class ArgsPacker implements JsonTarget, Holes {
  readonly holes = this
  private account: string | null = null
  private rest = ''
  private isInHole = false

  constructor(
    private readonly addresses: AddressFormat,
    private readonly blobs: Blobs,
  ) {}

  pack(write: (target: JsonTarget) => string): PackedArgs {
    this.restart(false)
    const template = write(this)
    if (template.length <= LONGEST_TEMPLATE) return { template, account: this.account, rest: this.rest }
    this.restart(true)
    const rest = write(this)
    return { template: null, account: this.account, rest }
  }

  encode(publicKey: Hex): string {
    const address = this.addresses.encode(publicKey)
    return (this.account ??= address) === address ? ACCOUNT : this.text(address)
  }

  text(text: string): string {
    if (this.isInHole) return text
    this.rest += text + HOLE
    return HOLE
  }

  bytes(bytes: Hex): string {
    const digits = bytes.slice(2)
    return `0x${this.text(isLarge(bytes) ? BLOB + this.blobs.add(bytes).slice(2) : digits)}`
  }

  whole(write: () => string): string {
    if (this.isInHole) return write()
    this.isInHole = true
    const text = write()
    this.isInHole = false
    return this.text(text)
  }

  private restart(isInHole: boolean): void {
    this.account = null
    this.rest = ''
    this.isInHole = isInHole
  }
}
