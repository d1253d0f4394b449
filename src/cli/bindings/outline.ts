import { manifests, type Route, type Scope } from 'metasave-indexer/client'
import { printable } from '../../printable'
import { Names, pascalCase } from './names'

/** What every C# class has already. TypeScript avoids them too, so that both languages have the same names. */
export const INHERITED = 'Equals Finalize GetHashCode GetType MemberwiseClone ReferenceEquals ToString'.split(' ')

export interface Accessor {
  /** In Pascal case, and the same on both routes. */
  name: string
  declared: manifests.DeclaredKey
  /** Its place in `Outline.keys`. */
  index: number
  isPattern: boolean
  /** The lines of its doc comment, which a language has yet to escape. */
  doc: string[]
}

/** What bindings hold, in any language. */
export interface Outline {
  game: number
  doc: string[]
  /** Sorted, so that the manifest's order decides no name. */
  keys: manifests.DeclaredKey[]
  accessors(scope: Scope, route: Route): Accessor[]
}

/** A string literal of TypeScript and of C#, on one line and with nothing invisible in it. */
export const literal = (text: string) => printable(JSON.stringify(text))

export const indented = (lines: string[], indent: string) => lines.map((line) => line && indent + line)

export const scopeName = (scope: Scope) => (scope === 'WORLD' ? 'World' : 'Player')

/** The name that a key's type wants, if it is a struct or an enum. */
export const typeNameOf = ({ scope, route, key }: manifests.DeclaredKey) =>
  `${route === 'INTERNAL' ? 'Internal' : ''}${scopeName(scope)}${pascalCase(key, 'Key')}`

export function outlineOf(game: number, manifest: manifests.Manifest): Outline {
  const rank = ({ scope, route, key }: manifests.DeclaredKey) =>
    `${scope} ${String(key.length).padStart(3, '0')} ${key} ${route ?? ''}`
  const keys = manifest.keys.toSorted((one, other) => (rank(one) < rank(other) ? -1 : 1))

  function accessors(scope: Scope, route: Route): Accessor[] {
    const names = new Names([...INHERITED, scopeName(scope)])
    const inScope = keys.filter((declared) => declared.scope === scope)
    return [...new Set(inScope.map(({ key }) => key))].flatMap((key) => {
      const name = names.claim(pascalCase(key, 'Key'))
      const on = (wanted: Route | null) => inScope.find((each) => each.key === key && each.route === wanted)
      const declared = on(route) ?? on(null)
      if (!declared || (scope === 'WORLD' && route === 'INTERNAL' && key === manifests.MANIFEST_KEY)) return []
      return { name, declared, index: keys.indexOf(declared), isPattern: key.endsWith('*'), doc: docOf(declared) }
    })
  }

  const title = `Game ${game}${manifest.name ? `: ${printable(manifest.name)}` : ''}`
  return { game, doc: [title, ...linesOf(manifest.description)], keys, accessors }
}

function docOf({ key, type, unit, better, description }: manifests.DeclaredKey): string[] {
  const facts = [manifests.typeName(type), unit && `in ${printable(unit)}`, better === 'LOWER' && 'lower is better']
  return [...linesOf(description), `${literal(key)}: ${facts.filter(Boolean).join(', ')}.`]
}

const linesOf = (text: string | null) =>
  (text ?? '')
    .split(/\r?\n/)
    .map((line) => printable(line).trim())
    .filter(Boolean)
