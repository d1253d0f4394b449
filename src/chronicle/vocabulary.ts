import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from '../decode/block'
import { perRuntime } from '../decode/per-runtime'
import type { Parser } from './values'

/** The fields of an event or call. One that the runtime names otherwise, or not at all, is found by its place. */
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

/** The events and calls that one subject understands, under one name and shape for all runtimes. */
export class Vocabulary<Table extends Shapes> {
  /** By the runtime's own names. Empty on a chain that has none of the subject's pallets. */
  readonly termsOf: (runtime: Runtime) => Map<string, Term>

  /** `rename` turns a runtime's name for an event or call into the table's, or into null where it is not ours. */
  constructor(
    readonly shapes: Table,
    rename: (name: string, runtime: Runtime) => string | null,
  ) {
    this.termsOf = perRuntime((runtime) => {
      const terms = new Map<string, Term>()
      const definitions = Object.entries({ ...runtime.events.definitions, ...runtime.calls.definitions })
      for (const [ownName, { pallet, name: item, fields }] of definitions) {
        const name = rename(ownName, runtime)
        if (name === null || !Object.hasOwn(shapes, name)) continue
        const fieldNames = fields.map((field) => field.name)
        terms.set(ownName, { name, pallet, item, parse: parserOf(shapes[name], fieldNames) })
      }
      return terms
    })
  }
}

function parserOf(shape: Shape, fieldNames: (string | undefined)[]): Term['parse'] {
  const required = Object.keys(shape).filter((name) => !('isOptional' in shape[name]))
  const pick = (args: Decoded, name: string): Decoded => {
    if (fieldNames.includes(name)) return args[name]
    const place = required.indexOf(name)
    if (place < 0) return undefined
    if (place >= fieldNames.length) throw new TypeError(`it has no field ${name}`)
    // The codec gives a lone unnamed field bare, and several as a list.
    return fieldNames[place] ? args[fieldNames[place]] : fieldNames.length === 1 ? args : args[place]
  }
  return (args) => Object.fromEntries(Object.entries(shape).map(([name, parse]) => [name, parse(pick(args, name))]))
}
