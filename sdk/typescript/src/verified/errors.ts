import { MetasaveError } from '../index'

export const badProof = (message: string) => new MetasaveError('BAD_PROOF', message)

export const badOptions = (message: string) => new MetasaveError('BAD_OPTIONS', message)

export const unreachable = (message: string) => new MetasaveError('UNREACHABLE', message, true)

/** What a caller gave or a node said, but never at length. */
export const quoted = (value: unknown) => `"${String(value).slice(0, 100)}"`
