import * as subsquid from './subsquid-internals'

const LISTS = ['subcalls', 'events']

/**
 * Subsquid's items keep each link in a WeakMap of its own, which for a busy block costs more than decoding it
 * does. These have the same prototype, and keep their links in one private field.
 */
function lightened<Item extends { block: subsquid.BlockHeader }>({ prototype }: { prototype: Item }) {
  class Light {
    readonly #links: Record<string, unknown>

    constructor(
      block: subsquid.BlockHeader,
      readonly id: string,
    ) {
      this.#links = { block }
    }

    static {
      Object.setPrototypeOf(this.prototype, prototype)
      for (const [name, { set }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
        if (!set) continue
        const isList = LISTS.includes(name)
        Object.defineProperty(this.prototype, name, {
          get(this: Light) {
            return isList ? (this.#links[name] ??= []) : this.#links[name]
          },
          set(this: Light, value: unknown) {
            this.#links[name] = value
          },
        })
      }
    }
  }
  // What logs call it.
  Object.defineProperty(Light, 'name', { value: prototype.constructor.name })
  return Light as unknown as new (block: subsquid.BlockHeader, id: string) => Item
}

const Extrinsic = lightened(subsquid.Extrinsic)
const Call = lightened(subsquid.Call)
const Event = lightened(subsquid.Event)

const idBelow = (id: string, index: number) => `${id}-${String(index).padStart(6, '0')}`

export function newExtrinsic(block: subsquid.BlockHeader, index: number): subsquid.Extrinsic {
  const extrinsic = new Extrinsic(block, idBelow(block.id, index))
  extrinsic.index = index
  return extrinsic
}

export function newCall(block: subsquid.BlockHeader, extrinsicIndex: number, address: number[]): subsquid.Call {
  const call = new Call(block, address.reduce(idBelow, idBelow(block.id, extrinsicIndex)))
  call.extrinsicIndex = extrinsicIndex
  call.address = address
  return call
}

export function newEvent(block: subsquid.BlockHeader, index: number): subsquid.Event {
  const event = new Event(block, idBelow(block.id, index))
  event.index = index
  return event
}
