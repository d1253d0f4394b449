import { getStaticTOMLValue, ParseError, parseTOML, type AST } from 'toml-eslint-parser'
import { UserError } from '../errors'
import { fold, type Path } from './spelling'

export interface TomlDocument {
  value: unknown
  /** The line on which a path is written, or else that of the table which lacks it. */
  lineOf(path: Path): number
}

interface Place {
  path: Path
  node: AST.TOMLNode
}

const SYNTAX_ADVICE: [RegExp, string][] = [
  [/=\s*\[?[“”‘’„]/, ' Write straight quotes in place of the curly ones.'],
  [/[\u00a0\u200b\ufeff]/, ' The line holds an invisible character: type its spaces again.'],
  [/".*\\/, " Write a path with backslashes in 'single quotes'."],
  [/=\s*(?!true|false)(true|false|yes|no|on|off)\s*$|=\s*(T(rue|RUE)|F(alse|ALSE))\s*$/, ' Write true or false.'],
  [/=\s*(?!true|false)([^\s\d"'[{+-]|\d+\.\d+\.)/, ' Text goes in "quotes".'],
  [/^\s*[\w-]+\s*:/, ' Write key = value.'],
]

/** No message quotes a line, which may hold a secret. */
export function parseToml(file: string, text: string): TomlDocument {
  const fault = (line: number, message: string) => new UserError('BAD_CONFIG', `${file}, line ${line}: ${message}`)
  let program: AST.TOMLProgram
  try {
    program = parseTOML(text, { tomlVersion: '1.1' })
  } catch (error) {
    if (!(error instanceof ParseError)) throw error
    const line = text.split('\n')[error.lineNumber - 1] ?? ''
    const advice = SYNTAX_ADVICE.find(([pattern]) => pattern.test(line))?.[1] ?? ''
    throw fault(error.lineNumber, `this is not valid TOML (${error.message.toLowerCase()}).${advice}`)
  }
  const places = placesIn(program.body[0], [])
  // The parser would follow this key into a prototype, round these numbers, and read these times in the machine's zone.
  for (const { path, node } of places) {
    if (path.includes('__proto__')) throw fault(node.loc.start.line, 'a key may not be named __proto__.')
    if (node.type !== 'TOMLValue') continue
    if (node.kind === 'integer' && !Number.isSafeInteger(node.value))
      throw fault(node.loc.start.line, 'a whole number past 2^53 goes in "quotes".')
    if (node.kind === 'local-date') node.value = new Date(`${node.datetime}T00:00Z`)
    if (node.kind === 'local-time') node.value = new Date(`0000-01-01T${node.datetime}Z`)
    if (node.kind === 'local-date-time') node.value = new Date(`${node.datetime.replace(' ', 'T')}Z`)
    if (node.value instanceof Date && Number.isNaN(node.value.getTime()))
      throw fault(node.loc.start.line, 'this is not a valid time.')
  }
  return { value: getStaticTOMLValue(program), lineOf: (path) => lineAmong(places, path) }
}

/** Every table and value, in the order of the file. */
function placesIn(node: AST.TOMLNode, parent: Path): Place[] {
  if (node.type === 'TOMLKeyValue') return placesIn(node.value, [...parent, ...getStaticTOMLValue(node.key)])
  const path = node.type === 'TOMLTable' ? node.resolvedKey : parent
  const inner =
    node.type === 'TOMLArray'
      ? node.elements.flatMap((element, index) => placesIn(element, [...path, index]))
      : 'body' in node
        ? node.body.flatMap((entry) => placesIn(entry, path))
        : []
  return [{ path, node }, ...inner]
}

function lineAmong(places: Place[], wanted: Path): number {
  let depth = 0
  for (const part of wanted) {
    const exact = places.filter(({ path }) => path[depth] === part)
    const found = exact.length > 0 ? exact : places.filter(({ path }) => fold(`${path[depth]}`) === fold(`${part}`))
    // A single value may stand for a list of one.
    if (found.length === 0 && part === 0) continue
    if (found.length === 0) break
    places = found
    depth++
  }
  return places[0].node.loc.start.line
}
