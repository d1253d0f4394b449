import { parse } from './toml'
import { fold, isTable, type Path } from './spelling'

/** The path in the file's own spelling, as far as it leads. */
function asWritten(value: unknown, [part, ...rest]: Path): Path {
  if (typeof part === 'number') return [part, ...asWritten([value].flat()[part], rest)]
  if (part === undefined || !isTable(value)) return []
  const key = Object.hasOwn(value, part) ? part : Object.keys(value).find((name) => fold(name) === fold(part))
  return key === undefined ? [] : [key, ...asWritten(value[key], rest)]
}

/** How many parts of the path lead somewhere. */
function depthIn(value: unknown, path: Path): number {
  if (path.length === 0) return 0
  const [part, ...rest] = path
  if (typeof part === 'number') {
    // A single value may stand for a list of one.
    const list: unknown[] = Array.isArray(value) ? value : [value]
    return part < list.length ? 1 + depthIn(list[part], rest) : 0
  }
  const key = isTable(value) ? Object.keys(value).find((name) => name === part) : undefined
  return key === undefined ? 0 : 1 + depthIn((value as Record<string, unknown>)[key], rest)
}

/**
 * The line on which a path is written, or else the table that lacks it. The parser keeps no positions, so this finds
 * the shortest beginning of the file that holds the path.
 */
export function lineOf(toml: string, wanted: Path): number {
  const path = asWritten(parse(toml), wanted)
  const lines = toml.split('\n')
  const depth = depthIn(parse(toml), path)
  for (let start = 0, end = 1; end <= lines.length; end++) {
    let beginning: unknown
    try {
      beginning = parse(lines.slice(0, end).join('\n'))
    } catch {
      continue
    }
    if (depthIn(beginning, path) === depth) return start + 1 + lineWithin(lines.slice(start, end), path.slice(0, depth))
    start = end
  }
  return 1
}

/** Inside a value of several lines: closes the brackets after each line, to see whether the path has appeared. */
function lineWithin(lines: string[], path: Path): number {
  for (let skipped = 0; skipped < path.length; skipped++) {
    const inner = path.slice(skipped)
    if (depthIn(parse(lines.join('\n')), inner) < inner.length) continue
    for (let end = 1; end < lines.length; end++) {
      for (const closing of [']', '}', '}]', ']}', ']}]', '}]}']) {
        try {
          if (depthIn(parse(`${lines.slice(0, end).join('\n')}\n${closing}`), inner) === inner.length) return end - 1
        } catch {
          // Other brackets are open here.
        }
      }
    }
  }
  return 0
}
