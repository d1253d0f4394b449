import type { Hex } from '../chain/chain'
import { messageOf } from '../errors'
import type { Event } from './block'
import { codecOf } from './codec'
import { TypeKind } from './metadata-types'
import { perRuntime } from './per-runtime'
import { ScaleInput } from './scale-input'

export interface EventList {
  events: Event[]
  /** Why the rest could not be read. Events carry no lengths, so nothing after a bad one can be found. */
  problem: string | null
}

/** Reads a value of `System.Events`. Each event's topics are added to `topics`, for a caller who wants them. */
export const eventReaderOf = perRuntime((runtime) => {
  const { types, event, eventRecord } = runtime.description
  const codec = codecOf(runtime)
  const readEvent = codec.recordReader(event)
  const record = types[eventRecord]
  const [phaseField, , ...laterFields] = record.kind === TypeKind.Composite ? record.fields : []

  return (hex: Hex, topics?: Hex[][]): EventList => {
    const events: Event[] = []
    try {
      const input = new ScaleInput(hex)
      for (let index = 0, count = input.length(); index < count; index++) {
        const phase = codec.read(phaseField.type, input)
        const { name, args } = readEvent(input)
        for (const field of laterFields) {
          const value = codec.read(field.type, input)
          if (topics && field.name === 'topics') topics.push(value)
        }
        events.push({ index, name, args, phase: phase.__kind, extrinsicIndex: phase.value ?? null })
      }
      input.assertEnd()
      return { events, problem: null }
    } catch (error) {
      return { events, problem: messageOf(error) }
    }
  }
})
