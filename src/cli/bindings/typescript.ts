import { manifests, type Route, type Scope } from 'metasave-indexer/client'
import { printable } from '../../printable'
import { camelCase, Names, pascalCase } from './names'
import { type Accessor, indented, literal, type Outline, typeNameOf } from './outline'

const LONGEST_TUPLE = 16

/** `sdk` is the module that the game imports the SDK from. */
export function typescriptBindings(outline: Outline, sdk: string): string {
  const types = new Types()
  const valueTypes = outline.keys.map((declared) => types.of(declared.type, typeNameOf(declared)))

  function property({ name, declared, index, isPattern, doc }: Accessor, route: Route): string[] {
    const kind = manifests.isInteger(declared.type) ? 'integer' : manifests.isNumeric(declared.type) ? 'float' : 'other'
    const make = `keys.${declared.scope.toLowerCase()}<${valueTypes[index]}, '${kind}'>(${index}, '${route}'`
    return [...comment(doc), `${camelCase(name)}: ${isPattern ? `(rest: string) => ${make}, rest)` : `${make})`},`]
  }
  const properties = (scope: Scope, route: Route) =>
    indented(
      outline.accessors(scope, route).flatMap((accessor) => property(accessor, route)),
      '  ',
    )
  const declarations = outline.keys.map(({ scope, route, key, type }) =>
    printable(`${JSON.stringify({ scope, route, key, type })},`),
  )

  return [
    '// Written by `metasave bindings`. Run it again when the manifest changes.',
    `import * as bindings from '${sdk}/bindings'`,
    '',
    ...comment(outline.doc),
    `export const game = ${outline.game}`,
    '',
    ...types.definitions.flatMap((lines) => [...lines, '']),
    'const keys = bindings.bind(game, [',
    ...indented(declarations, '  '),
    '])',
    '',
    'export const world = {',
    ...properties('WORLD', 'EXTERNAL'),
    '} as const',
    '',
    'export const player = {',
    ...properties('PLAYER', 'EXTERNAL'),
    '} as const',
    '',
    '/** The keys on the `INTERNAL` route. */',
    'export const internal = {',
    ...indented(['world: {', ...properties('WORLD', 'INTERNAL'), '},'], '  '),
    ...indented(['player: {', ...properties('PLAYER', 'INTERNAL'), '},'], '  '),
    '} as const',
    '',
  ].join('\n')
}

/** Tools obey `@` and `#` in a comment, as in `@ts-ignore` and `#__PURE__`, and an editor renders links and HTML. */
function comment(lines: string[]): string[] {
  const entity = (character: string) => `&#${character.charCodeAt(0)};`
  const safe = lines.map((line) => line.replace(/[@#<&[]|(?<=^|\*)\//g, entity))
  return safe.length === 1 ? [`/** ${safe[0]} */`] : ['/**', ...safe.map((line) => ` * ${line}`), ' */']
}

class Types {
  readonly definitions: string[][] = []
  private readonly names = new Names()

  /** A struct or an enum is defined under the name that it wants, or one like it. */
  of(type: manifests.Type, wanted: string): string {
    if (type === 'bool') return 'boolean'
    if (type === 'text' || type === 'address') return 'string'
    if (type === 'json') return 'bindings.Json'
    if (type === 'bytes') return 'Uint8Array'
    if (typeof type === 'string') return /^[ui](64|128)$/.test(type) ? 'bigint' : 'number'
    if ('option' in type) return `${this.of(type.option, wanted)} | null`
    if ('list' in type) return `Array<${this.of(type.list, wanted)}>`
    if ('array' in type) {
      const [item, length] = [this.of(type.array[0], wanted), type.array[1]]
      // Tuples within tuples would multiply.
      return length > LONGEST_TUPLE || item.includes('[')
        ? `Array<${item}>`
        : `[${Array(length).fill(item).join(', ')}]`
    }
    const name = this.names.claim(wanted)
    if ('enum' in type) this.definitions.push([`export type ${name} = ${type.enum.map(literal).join(' | ')}`])
    else {
      const fields = type.struct.map(
        ([field, inner]) => `  ${literal(field)}: ${this.of(inner, wanted + pascalCase(field, 'Field'))}`,
      )
      this.definitions.push([`export type ${name} = {`, ...fields, '}'])
    }
    return name
  }
}
