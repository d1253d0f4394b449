import { Bytes, manifests } from '../index'

/**
 * `data` as bindings give it, with BigInts and byte arrays. Undefined where it is of another shape than the type's, as
 * when the manifest has changed since the bindings were written.
 */
export function typedValue(type: manifests.Type, data: manifests.Data | undefined): unknown {
  if (typeof type === 'string') return simpleValue(type, data)
  if ('option' in type) return data === null ? null : typedValue(type.option, data)
  if ('enum' in type) return type.enum.find((name) => name === data)
  if (typeof data !== 'object' || data === null || Array.isArray(data) === 'struct' in type) return undefined
  if ('struct' in type) {
    const given = new Map(Object.entries(data))
    const fields = type.struct.map(([name, field]) => [name, typedValue(field, given.get(name))])
    return fields.some(([, value]) => value === undefined) ? undefined : Object.fromEntries(fields)
  }
  const items = (data as manifests.Data[]).map((item) => typedValue('list' in type ? type.list : type.array[0], item))
  return items.includes(undefined) || ('array' in type && items.length !== type.array[1]) ? undefined : items
}

function simpleValue(type: manifests.SimpleType, data: manifests.Data | undefined): unknown {
  if (type === 'json') return data
  if (type === 'bool') return typeof data === 'boolean' ? data : undefined
  if (manifests.isNumeric(type) && !isWide(type)) return typeof data === 'number' ? data : undefined
  if (typeof data !== 'string') return undefined
  if (type === 'bytes')
    return /^0x[\da-f]*$/.test(data) && data.length % 2 === 0 ? Bytes.fromHex(data).bytes : undefined
  return !isWide(type) ? data : /^-?\d+$/.test(data) ? BigInt(data) : undefined
}

export const isWide = (type: manifests.Type) => typeof type === 'string' && /^[ui](64|128)$/.test(type)
