import { Bytes } from '../bytes'
import { isNumeric, LIMITS, SIMPLE_TYPES } from './format'
import type { Data, DeclaredKey, Manifest, SimpleType, Type } from './format'
import { JsonFault, parseJson } from './json'
import { oneOf, shown } from './wording'

const COMPOSITES = ['struct', 'array', 'list', 'option', 'enum'] as const

type Given = Data | undefined

class Mistake extends Error {}

/** Never throws. A manifest with a mistake counts as none: it has no keys, and `problem` says where and why. */
export function parse(bytes: Uint8Array): Manifest {
  try {
    if (bytes.length > LIMITS.bytes) fail('the manifest', `has ${bytes.length} bytes, and the limit is ${LIMITS.bytes}`)
    return manifestOf(parseJson(new Bytes(bytes).text ?? fail('the manifest', 'is not UTF-8')))
  } catch (error) {
    if (!(error instanceof Mistake || error instanceof JsonFault)) throw error
    return { name: null, description: null, keys: [], problem: error.message }
  }
}

function manifestOf(json: Data): Manifest {
  const { format, name, description, keys } = objectOf(json, 'the manifest')
  if (typeof format === 'number' && Number.isInteger(format) && format > 1)
    fail('format', `${format} is later than 1, the format that this version reads`)
  if (format !== 1) expected('format', '1', format)
  const manifest = {
    name: name == null ? null : nameOf(name, 'name'),
    description: description == null ? null : textOf(description, 'description', LIMITS.descriptionBytes),
    keys: arrayOf(keys, 'keys', 0, LIMITS.keys).map((key, i) => declaredKeyOf(key, `keys[${i}]`)),
    problem: null,
  }
  const identities = manifest.keys.map(({ scope, route, key }) => `${scope} ${route} ${key}`)
  refuseRepeats(identities, 'keys', 'scope, route and key')
  return manifest
}

function declaredKeyOf(json: Data, place: string): DeclaredKey {
  const { scope, route, key, type, unit, better, description } = objectOf(json, place)
  const declared = {
    scope: choiceOf(scope, `${place}.scope`, ['WORLD', 'PLAYER']),
    route: route == null ? null : choiceOf(route, `${place}.route`, ['EXTERNAL', 'INTERNAL']),
    key: textOf(key, `${place}.key`, LIMITS.keyBytes),
    type: typeOf(type, `${place}.type`, 0),
    unit: unit == null ? null : textOf(unit, `${place}.unit`, LIMITS.nameBytes),
    better: better == null ? null : choiceOf(better, `${place}.better`, ['HIGHER', 'LOWER']),
    description: description == null ? null : textOf(description, `${place}.description`, LIMITS.descriptionBytes),
  }
  if (isNumeric(declared.type)) declared.better ??= 'HIGHER'
  return declared
}

/** No composite is empty, so every part of a value takes at least a byte. */
function typeOf(json: Given, place: string, depth: number): Type {
  if (!isObject(json)) return choiceOf(json, place, SIMPLE_TYPES) as SimpleType
  const kinds = COMPOSITES.filter((kind) => json[kind] !== undefined)
  if (kinds.length !== 1) fail(place, `expected exactly ${oneOf(COMPOSITES)}`)
  if (depth === LIMITS.nesting) fail(place, `types nest at most ${LIMITS.nesting} deep`)
  const [kind] = kinds
  const [content, inside] = [json[kind], `${place}.${kind}`]
  switch (kind) {
    case 'struct': {
      const struct = arrayOf(content, inside, 1, LIMITS.members).map((field, i): [string, Type] => {
        const [name, type] = pairOf(field, `${inside}[${i}]`, '[name, type]')
        return [nameOf(name, `${inside}[${i}][0]`), typeOf(type, `${inside}[${i}][1]`, depth + 1)]
      })
      const names = struct.map(([name]) => name)
      refuseRepeats(names, inside, 'name')
      return { struct }
    }
    case 'array': {
      const [item, length] = pairOf(content, inside, '[type, length]')
      if (typeof length !== 'number' || !Number.isInteger(length) || length < 1 || length > LIMITS.arrayLength)
        expected(`${inside}[1]`, `a length from 1 to ${LIMITS.arrayLength}`, length)
      return { array: [typeOf(item, `${inside}[0]`, depth + 1), length] }
    }
    case 'list':
      return { list: typeOf(content, inside, depth + 1) }
    case 'option': {
      const option = typeOf(content, inside, depth + 1)
      if (typeof option === 'object' && 'option' in option)
        fail(inside, 'an option of an option would have two values that read as null')
      return { option }
    }
    case 'enum': {
      const names = arrayOf(content, inside, 1, LIMITS.members).map((name, i) => nameOf(name, `${inside}[${i}]`))
      refuseRepeats(names, inside, 'name')
      return { enum: names }
    }
  }
}

function isObject(json: Given): json is Record<string, Data> {
  return typeof json === 'object' && json !== null && !Array.isArray(json)
}

function objectOf(json: Given, place: string): Record<string, Given> {
  return isObject(json) ? json : expected(place, 'an object', json)
}

function arrayOf(json: Given, place: string, least: number, most: number): Data[] {
  if (Array.isArray(json) && json.length >= least && json.length <= most) return json
  return expected(place, `an array of ${least} to ${most}`, json)
}

function pairOf(json: Given, place: string, form: string): Data[] {
  return Array.isArray(json) && json.length === 2 ? json : expected(place, form, json)
}

function textOf(json: Given, place: string, mostBytes: number): string {
  if (typeof json !== 'string') expected(place, 'text', json)
  const { size } = Bytes.from(json)
  return size <= mostBytes ? json : fail(place, `has ${size} bytes, and the limit is ${mostBytes}`)
}

function nameOf(json: Given, place: string): string {
  return textOf(json, place, LIMITS.nameBytes) || expected(place, 'a name', json)
}

function choiceOf<const T extends string>(json: Given, place: string, choices: readonly T[]): T {
  return choices.find((choice) => choice === json) ?? expected(place, oneOf(choices), json)
}

function refuseRepeats(items: string[], place: string, what: string): void {
  const firstIndexes = new Map<string, number>()
  items.forEach((item, i) => {
    if (firstIndexes.has(item)) fail(`${place}[${i}]`, `repeats the ${what} of ${place}[${firstIndexes.get(item)}]`)
    firstIndexes.set(item, i)
  })
}

function expected(place: string, what: string, found: Given): never {
  fail(place, `expected ${what}, found ${shown(found)}`)
}

function fail(place: string, reason: string): never {
  throw new Mistake(`${place}: ${reason}`)
}
