import { resolve } from 'node:path'
import { fileURLToPath } from 'node:url'

const root = fileURLToPath(new URL('../..', import.meta.url))
const named = process.env.SHARED

/** Whether someone has asked for the checks on outside data, so that to skip one would be wrong. */
export const isNamed = Boolean(named)

/** A path among the long recordings, mainnet blocks and other data that the repository does not hold. */
export const outside = (...path) => resolve(root, named || '../shared', ...path)
