import { manifests } from 'metasave-indexer/client'

/** In bytes of a response that take as long to make. Finding an f32's digits and an address's checksum is slow. */
const SLOW: Partial<Record<manifests.SimpleType, number>> = { f32: 100, address: 800 }
const PART = 4
const HEAVIEST_PART = SLOW.address! + manifests.LIMITS.nameBytes

/** Two bounds on a value's weight: `fixed` with `listed` for each of its bytes, and `densest` for each of them. */
interface Bound {
  fixed: number
  listed: number
  densest: number
  leastSize: number
}

const bounds = new WeakMap<object, Bound>()

const leaf = (fixed: number, leastSize: number): Bound => ({ fixed, listed: 0, densest: fixed / leastSize, leastSize })

function boundOf(type: manifests.Type): Bound {
  if (typeof type === 'string')
    return leaf(SLOW[type] ?? PART, manifests.isNumeric(type) ? Number(type.slice(1)) / 8 : type === 'address' ? 20 : 1)
  if (!bounds.has(type)) bounds.set(type, compositeBoundOf(type))
  return bounds.get(type)!
}

function compositeBoundOf(type: Exclude<manifests.Type, string>): Bound {
  if ('enum' in type) return leaf(PART + Math.max(...type.enum.map(({ length }) => length)), 1)
  if ('struct' in type) {
    const fields = type.struct.map(([, field]) => boundOf(field))
    const sum = (key: keyof Bound) => fields.reduce((total, field) => total + field[key], 0)
    const most = (key: keyof Bound) => Math.max(...fields.map((field) => field[key]))
    const names = type.struct.reduce((total, [name]) => total + PART + name.length, 0)
    const leastSize = sum('leastSize')
    return {
      fixed: names + sum('fixed'),
      listed: most('listed'),
      densest: most('densest') + names / leastSize,
      leastSize,
    }
  }
  if ('option' in type) return { ...boundOf(type.option), leastSize: 1 }
  if ('list' in type) {
    const { densest } = boundOf(type.list)
    return { fixed: PART, listed: densest, densest, leastSize: 1 }
  }
  const [item, length] = [boundOf(type.array[0]), type.array[1]]
  return { ...item, fixed: item.fixed * length, leastSize: item.leastSize * length }
}

/**
 * About the most that decoding a value of this size costs, in bytes of a response, whether or not it turns out to fit.
 * A manifest can make a few stored bytes much text or much work.
 */
export function decodingWeight(type: manifests.Type, size: number): number {
  const { fixed, listed, densest } = boundOf(type)
  return size + Math.ceil(Math.min(fixed + listed * size, densest * size, manifests.LIMITS.parts * HEAVIEST_PART))
}
