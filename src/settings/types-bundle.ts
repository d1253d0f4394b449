import type { OldSpecsBundle, OldTypesBundle } from '@subsquid/substrate-runtime'
import { messageOf, UserError } from '../errors'
import { isTable } from './spelling'
import { readTextFile } from '../text-file'
import { asNumber } from './values'

type Bundle = OldTypesBundle | OldSpecsBundle
type Table = Record<string, unknown>

/** Takes Subsquid's bundles, polkadot.js's `typesBundle`, and a bare map of types as polkadot.js Apps takes it. */
export function readTypesBundle(path: string): Bundle {
  const fail = (reason: string) => new UserError('BAD_TYPES', `${path} is not a types bundle: ${reason}.`)
  const json = readTextFile(path, 'BAD_TYPES')
  let file: unknown
  try {
    // Comments and a comma before a closing bracket become spaces, which keeps every position.
    const blank = (match: string) => (match[0] === '"' ? match : match.replace(/[^\n]/g, ' '))
    file = JSON.parse(
      json
        .replace(/"(?:[^"\\\n]|\\.)*"|\/\/.*|\/\*[^]*?\*\//g, blank)
        .replace(/"(?:[^"\\\n]|\\.)*"|,(?=\s*[}\]])/g, blank),
    )
  } catch (error) {
    const position = /position (\d+)/.exec(messageOf(error))?.[1]
    const line = position ? ` on line ${json.slice(0, Number(position)).split('\n').length}` : ''
    // V8 may quote the text around the fault, with its line breaks.
    const reason = messageOf(error)
      .replace(/\s+/g, ' ')
      .replace(/ in JSON at position.*| is not valid JSON$/, '')
    throw fail(`its JSON is invalid${line} (${reason})`)
  }
  if (!isTable(file)) throw fail('expected an object such as {"types": {"GameId": "u32"}}')

  const check = (types: unknown): Table => {
    if (!isTable(types)) throw fail('"types" must map names to definitions')
    const wrong = Object.keys(types).find((name) => typeof types[name] !== 'string' && !isTable(types[name]))
    if (wrong !== undefined) throw fail(`the definition of ${wrong} is neither text nor an object`)
    return types
  }
  const bound = (written: unknown = null) => {
    const version = typeof written === 'string' ? asNumber(written) : written
    if (version === null || Number.isInteger(version)) return version
    throw fail(`"minmax" takes spec versions or null, not ${JSON.stringify(written)}`)
  }
  const bundleOf = ({ types = {}, versions, alias, typesAlias = alias, signedExtensions }: Table): Table => {
    const ranges: unknown = Array.isArray(types) ? types : (versions ?? [])
    if (!Array.isArray(ranges) || !ranges.every((range) => isTable(range) && Array.isArray(range.minmax))) {
      throw fail('each range of versions needs "minmax" and "types"')
    }
    return {
      types: Array.isArray(types) ? {} : check(types),
      typesAlias,
      signedExtensions: isTable(signedExtensions) ? mapValues(signedExtensions, extensionType) : undefined,
      versions: ranges.map((range) => ({
        ...range,
        minmax: [bound(range.minmax[0]), bound(range.minmax[1])],
        types: check(range.types),
      })),
    }
  }

  const specs = isTable(file.spec) ? file.spec : file
  const values = Object.values(specs)
  if (isBundle(file)) return bundleOf(file) as unknown as Bundle
  if (values.length > 0 && values.every(isBundle)) return mapValues(specs, (spec) => bundleOf(spec as Table)) as Bundle
  return bundleOf({ types: file }) as unknown as Bundle
}

function isBundle(value: unknown): boolean {
  return isTable(value) && (typeof value.types === 'object' || Array.isArray(value.versions))
}

/** polkadot.js lists an extension's fields where Subsquid names one type. */
function extensionType(extension: unknown): unknown {
  return isTable(extension) ? `(${Object.values(extension.extrinsic ?? {}).join(', ')})` : extension
}

function mapValues(table: Table, change: (value: unknown) => unknown): Table {
  return Object.fromEntries(Object.entries(table).map(([key, value]) => [key, change(value)]))
}
