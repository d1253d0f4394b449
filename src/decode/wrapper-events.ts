import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from './block'
import { lastFieldOf, locateFields } from './fields'
import { TypeKind, type Type } from './metadata-types'

export interface Failure {
  /** The runtime's `DispatchError`. Undefined where the event holds none. */
  error: Decoded
  /** Of the item at which a batch stopped. */
  index?: number
}

/** Null where the event's arguments tell of a success. */
export type FailureReader = (args: Decoded) => Failure | null

const ERROR = { sorts: ['enum' as const, 'other' as const], aliases: ['mainError'] }

/** For an event that a wrapper reports with. Null where it lacks the fields that an event of its name must have. */
export function failureReaderOf(runtime: Runtime, event: string): FailureReader | null {
  const { name, fields } = runtime.events.get(event)
  if (name === 'BatchInterrupted') {
    const { getters } = locateFields(runtime, fields, { index: { sorts: ['count'] }, error: ERROR })
    return getters ? (args) => ({ index: getters.index(args), error: getters.error(args) }) : null
  }
  if (name === 'ItemFailed' || name === 'IfElseFallbackCalled') {
    const { getters } = locateFields(runtime, fields, { error: ERROR })
    return getters ? (args) => ({ error: getters.error(args) }) : null
  }
  const result = resultOf(runtime, event)
  if (!result) return () => null
  return (args) => {
    const outcome = result(args)
    if (outcome === false) return { error: undefined }
    return outcome.__kind === 'Err' ? { error: outcome.value } : null
  }
}

/** Takes the result of a call from an event. The oldest runtimes give a boolean. */
export function resultOf(runtime: Runtime, event: string) {
  const { fields } = runtime.events.get(event)
  const isResult = (type: Type) => type.kind === TypeKind.Variant && type.variants.some(({ name }) => name === 'Err')
  const isFlag = (type: Type) => type.kind === TypeKind.Primitive && type.primitive === 'Bool'
  return lastFieldOf(runtime, fields, isResult) ?? lastFieldOf(runtime, fields, isFlag)
}
