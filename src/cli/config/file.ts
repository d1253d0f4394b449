import { dirname, resolve } from 'node:path'
import { parse, TomlError } from './toml'
import { z } from 'zod'
import { apiSettings, limitSettings } from '../../api/settings'
import { nodeSettings } from '../../chain/settings'
import { UserError } from '../../errors'
import { reactionSettings } from '../../reactions/settings'
import { nearest, Respelling, snakeCase, type Path } from './spelling'
import { readTextFile } from './text-file'
import { lineOf } from './toml-lines'
import { asNumber, databaseUrl, gameId, height, host, port, speed, text } from './values'

const gameKey = z.string().refine((id) => gameId.safeParse(asNumber(id)).success, 'expected a game id, as in [games.1]')

export const fileSchema = z.object({
  rpc: z.array(text).min(1, 'expected at least one URL').optional(),
  replay: text.optional(),
  speed: speed.optional(),
  from: height.optional(),
  types: text.optional(),
  db: databaseUrl.optional(),
  data: text.optional(),
  host: host.optional(),
  port: port.optional(),
  games: z.record(gameKey, z.object({ name: text })).default({}),
  node: nodeSettings.default({}),
  api: apiSettings.default({}),
  limits: limitSettings.default({}),
  reactions: reactionSettings.default([]),
})
export type FileSettings = z.infer<typeof fileSchema>

const MOST_MISTAKES = 20

/** Paths in the file count from the file's folder. No message quotes a line, which may hold a secret. */
export function readConfigFile(path: string): FileSettings {
  const toml = readTextFile(path, 'BAD_CONFIG')
  const respelling = new Respelling(Object.keys(fileSchema.shape))
  const result = fileSchema.safeParse(respelling.apply([fileSchema], parseToml(path, toml)))
  const mistakes = [...respelling.mistakes, ...(result.error?.issues.flatMap(describe) ?? [])]
  if (result.data?.rpc && result.data.replay)
    mistakes.push({ path: ['replay'], message: 'give rpc or replay, not both' })
  if (result.data?.db && result.data.data) mistakes.push({ path: ['data'], message: 'give db or data, not both' })
  if (!result.success || mistakes.length > 0) {
    const lines = mistakes
      .slice(0, MOST_MISTAKES)
      .map((mistake) => ({ ...mistake, line: lineOf(toml, mistake.path) }))
      .sort((a, b) => a.line - b.line)
      .map(({ line, path: at, message }) => `${path}, line ${line}: ${nameOf(at)}: ${message.replace(/\.$/, '')}.`)
    throw new UserError('BAD_CONFIG', lines.join('\n'))
  }
  const settings = result.data
  for (const key of ['replay', 'types', 'data'] as const) settings[key] &&= resolve(dirname(path), settings[key])
  for (const { webhook, write } of settings.reactions) {
    const action = (webhook ?? write)!
    action.secretFile &&= resolve(dirname(path), action.secretFile)
  }
  return settings
}

function parseToml(path: string, toml: string): unknown {
  try {
    return parse(toml)
  } catch (error) {
    if (!(error instanceof TomlError)) throw error
    const reason = error.message.split('\n')[0].replace('Invalid TOML document: ', '')
    const line = toml.split('\n')[error.line - 1] ?? ''
    const advice = SYNTAX_ADVICE.find(([pattern]) => pattern.test(line))?.[1] ?? ''
    throw new UserError('BAD_CONFIG', `${path}, line ${error.line}: this is not valid TOML (${reason}).${advice}`)
  }
}

const SYNTAX_ADVICE: [RegExp, string][] = [
  [/=\s*\[?[“”‘’„]/, ' Write straight quotes in place of the curly ones.'],
  [/[\u00a0\u200b\ufeff]/, ' The line holds an invisible character: type its spaces again.'],
  [/".*\\/, " Write a path with backslashes in 'single quotes'."],
  [/=\s*(?!true|false)(true|false|yes|no|on|off)\s*$|=\s*(T(rue|RUE)|F(alse|ALSE))\s*$/, ' Write true or false.'],
  [/=\s*(?!true|false)([^\s\d"'[{+-]|\d+\.\d+\.)/, ' Text goes in "quotes".'],
  [/^\s*[\w-]+\s*:/, ' Write key = value.'],
]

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
