import { manifests } from 'metasave-indexer/client'
import { startOfText } from '../../cut-text'
import { UserError } from '../../errors'
import { log } from '../../log'
import { printable } from '../../printable'
import { nearest } from '../../settings/spelling'
import { readTextFile } from '../../text-file'

const FIELDS = ['$schema', 'format', 'name', 'description', 'keys']
const KEY_FIELDS = ['scope', 'route', 'key', 'type', 'unit', 'better', 'description']

/** The bytes are UTF-8 with no byte order mark, however the file was saved. */
export function readManifestFile(path: string): { bytes: Buffer; manifest: manifests.Manifest } {
  const text = readTextFile(path === '-' ? 0 : path, 'BAD_MANIFEST')
  const bytes = Buffer.from(text)
  const manifest = manifests.parse(bytes)
  if (manifest.problem !== null) throw new UserError('BAD_MANIFEST', `${path}, ${manifest.problem}.`)
  const json: { keys: object[] } = JSON.parse(text)
  warnOfUnknown(json, FIELDS, `${path}`)
  for (const [index, declared] of json.keys.entries()) warnOfUnknown(declared, KEY_FIELDS, `${path}, keys[${index}]`)
  return { bytes, manifest }
}

/** The format ignores them, so a misspelt `better` would silently turn a ranking over. */
function warnOfUnknown(object: object, known: string[], place: string): void {
  for (const field of Object.keys(object).filter((name) => !known.includes(name))) {
    const name = printable(JSON.stringify(startOfText(field, 60)))
    log.warn(`${place}: the field ${name} is ignored. The nearest known one is "${nearest(field, known)}".`)
  }
}

/** As a file in format 1, with a declaration on each line. */
export function manifestFileText({ name, description, keys }: Omit<manifests.Manifest, 'problem'>): string {
  const json = (value: unknown) => printable(JSON.stringify(value))
  const fieldsOf = (object: object) =>
    Object.entries(object).flatMap(([field, value]) => (value === null ? [] : [`"${field}": ${json(value)}`]))
  const lines = keys.map(({ scope, route, key, type, unit, better, description }) => {
    const declared = { scope, route, key, type, unit, better: better === 'LOWER' ? better : null, description }
    return `    { ${fieldsOf(declared).join(', ')} }`
  })
  const list = lines.length > 0 ? `[\n${lines.join(',\n')}\n  ]` : '[]'
  return `{\n  ${[...fieldsOf({ format: 1, name, description }), `"keys": ${list}`].join(',\n  ')}\n}\n`
}
