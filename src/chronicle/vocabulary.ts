import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from '../decode/block'
import { locateFields } from '../decode/fields'
import type { Field } from '../decode/metadata-types'
import { perRuntime } from '../decode/per-runtime'
import { storageItem } from '../decode/state'
import { ownName, usualName } from '../decode/pallet-names'
import type { Layouts } from './forms'
import { UnknownShape } from './skips'
import type { Parser } from './values'

/** The fields of an event or call, in the order in which runtimes that name none have them. */
export type Shape = Record<string, Parser<unknown>>
export type Shapes = Record<string, Shape>
export type Args<Fields extends Shape> = { [Name in keyof Fields]: ReturnType<Fields[Name]> }

export interface Term {
  /** The key in the table of shapes. */
  name: string
  /** As this runtime calls them. */
  pallet: string
  item: string
  parse(args: Decoded): Record<string, unknown>
}

/** The events, calls and storage that one subject understands, under one name and shape for all runtimes. */
export class Vocabulary<Table extends Shapes> {
  /** By the runtime's own names. Empty on a chain that has none of the subject's pallets. */
  readonly termsOf: (runtime: Runtime) => Map<string, Term>
  private readonly verdictsOf = perRuntime(() => new Map<string, boolean>())

  /** `rename` turns an item's name, with its pallet's usual one, into the tables', or into null where it is not ours. */
  constructor(
    readonly shapes: Table,
    private readonly layouts: Layouts,
    private readonly rename: (name: string, runtime: Runtime) => string | null,
  ) {
    this.termsOf = perRuntime((runtime) => {
      const terms = new Map<string, Term>()
      const definitions = Object.entries({ ...runtime.events.definitions, ...runtime.calls.definitions })
      for (const [own, { pallet, name: item, fields }] of definitions) {
        const usual = usualName(runtime, own)
        const name = usual && rename(usual, runtime)
        if (name === null || !Object.hasOwn(shapes, name)) continue
        terms.set(own, { name, pallet, item, parse: parserOf(runtime, fields, shapes[name]) })
      }
      return terms
    })
  }

  /** False also where a pallet that is not ours has a storage item of this name. */
  hasStorage(runtime: Runtime, item: string): boolean {
    return runtime.hasStorageItem(ownName(runtime, item)) && this.rename(item, runtime) !== null
  }

  /** Whether one of our storage items has keys and values that the readers can take. */
  canRead(runtime: Runtime, item: string): boolean {
    const verdicts = this.verdictsOf(runtime)
    if (!verdicts.has(item)) {
      const layouts = this.layouts[this.rename(item, runtime)!]
      if (!layouts) throw new Error(`${item} is read, and its layout is not declared`)
      const { keys, value } = storageItem(runtime, ownName(runtime, item))
      const types = [...keys, value]
      const fits = layouts.some(
        (layout) => layout.length === types.length && layout.every((form, place) => form(runtime, types[place])),
      )
      verdicts.set(item, fits)
    }
    return verdicts.get(item)!
  }
}

function parserOf(runtime: Runtime, fields: Field[], shape: Shape): Term['parse'] {
  const { getters, problem } = locateFields(runtime, fields, shape)
  return (args) => {
    if (!getters) throw new UnknownShape(problem)
    return Object.fromEntries(Object.entries(shape).map(([name, parse]) => [name, parse(getters[name](args))]))
  }
}
