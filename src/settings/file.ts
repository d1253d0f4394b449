import { dirname } from 'node:path'
import { z } from 'zod'
import { UserError } from '../errors'
import { readTextFile } from '../text-file'
import { nearest, Respelling, snakeCase, type Path } from './spelling'
import { RIVALS, SETTING_LIST, type GivenValues } from './table'
import { parseToml } from './toml'

export const fileSchema = z.object(Object.fromEntries(SETTING_LIST.map(({ key, rule }) => [key, rule.optional()])))

const MOST_MISTAKES = 20

/** Paths in the file count from the file's folder. No message quotes a line, which may hold a secret. */
export function readConfigFile(path: string): GivenValues {
  const toml = parseToml(path, readTextFile(path, 'BAD_CONFIG'))
  const respelling = new Respelling(Object.keys(fileSchema.shape))
  const result = fileSchema.safeParse(respelling.apply([fileSchema], toml.value))
  const mistakes = [...respelling.mistakes, ...(result.error?.issues.flatMap(describe) ?? [])]
  for (const [{ key: one }, { key: other }] of RIVALS) {
    if (result.data?.[one] === undefined || result.data[other] === undefined) continue
    mistakes.push({ path: [other], message: `give ${one} or ${other}, not both` })
  }
  if (!result.success || mistakes.length > 0) {
    const lines = mistakes
      .slice(0, MOST_MISTAKES)
      .map((mistake) => ({ ...mistake, line: toml.lineOf(mistake.path) }))
      .sort((a, b) => a.line - b.line)
      .map(({ line, path: at, message }) => `${path}, line ${line}: ${nameOf(at)}: ${message.replace(/\.$/, '')}.`)
    throw new UserError('BAD_CONFIG', lines.join('\n'))
  }
  const values = result.data
  for (const { key, resolvePaths } of SETTING_LIST) {
    if (resolvePaths && values[key] !== undefined) values[key] = resolvePaths(dirname(path), values[key])
  }
  return values
}

function describe(issue: z.ZodIssue): { path: Path; message: string }[] {
  const path = issue.path.map((part) => (typeof part === 'string' ? snakeCase(part) : part))
  if (issue.code === 'invalid_union') {
    // The form that the writer meant is the one that they got furthest with.
    const reach = (error: z.ZodError) => Math.max(...error.issues.map((inner) => inner.path.length))
    const [meant] = issue.unionErrors.toSorted((a, b) => reach(b) - reach(a) || a.issues.length - b.issues.length)
    return meant.issues.flatMap(describe)
  }
  if (issue.code === 'invalid_enum_value') {
    const options = issue.options.map(String)
    return [
      {
        path,
        message: `expected one of ${options.join(', ')}. The nearest is ${nearest(String(issue.received), options)}`,
      },
    ]
  }
  if (issue.code === 'invalid_type' && issue.received === 'undefined') return [{ path, message: 'this key is missing' }]
  return [
    { path, message: issue.message.replace(/^(Expected|Invalid|Number|String|Array)\b/, (word) => word.toLowerCase()) },
  ]
}

function nameOf(path: Path): string {
  return path.map((part, index) => (typeof part === 'number' ? `[${part + 1}]` : index ? `.${part}` : part)).join('')
}
