import { extname } from 'node:path'
import { Option, type Command } from 'commander'
import { UserError } from '../../errors'
import type { ExportFormat } from '../../export/export-view'
import type { Selection } from '../../export/selection'
import { log } from '../../log'
import { addOptions, heightFlag, loadSettings, type Flags } from '../config'
import { readTextFile } from '../../text-file'
import { choiceFlag, gameId, parseValue, timeFlag } from '../../settings/values'

const FORMATS: ExportFormat[] = ['csv', 'jsonl', 'parquet']
const EXTENSIONS: Record<string, ExportFormat> = {
  '.csv': 'csv',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
  '.parquet': 'parquet',
}

const EXAMPLES = `
Times are ISO 8601, in UTC unless they name a zone.

Examples:
  metasave export changes --out changes.parquet
  metasave export changes --game 1 --since 2025-03-01 --until 2025-04-01 --out march.csv
  metasave export entries --at 120 --format jsonl
  metasave export "select game, count(*) from entries group by game" --out games.csv
  metasave export - --out retention.parquet < retention.sql
  metasave export --list`

type ExportFlags = Pick<Flags, 'db' | 'data' | 'config'> &
  Omit<Selection, 'view' | 'games'> & { out?: string; format?: ExportFormat; game?: number[]; list?: boolean }

export function register(program: Command): void {
  const games = (typed: string, before: number[] = []) => [
    ...before,
    ...typed.split(',').map((id) => parseValue('--game', gameId, id)),
  ]
  const heightOrTime = (typed: string) =>
    /^\s*\d{4}-/.test(typed) ? timeFlag('--at')(typed) : heightFlag('--at')(typed)
  const command = program
    .command('export')
    .description('Write a view of the schema analytics, or the rows of a query, as CSV, JSON Lines or Parquet')
    .argument('[view]', 'such as changes or entries; or an SQL query, or - to read one from standard input')
    .option('-o, --out <file>', 'the file to write (default: standard output)')
    .addOption(
      new Option('--format <format>', "default: by the file's extension, or csv")
        .choices(FORMATS)
        .argParser(choiceFlag('--format', FORMATS)),
    )
    .option('--game <id>', 'only this game; repeat it for several', games)
    .option('--from <height>', 'from this block on', heightFlag('--from'))
    .option('--to <height>', 'up to and including this block', heightFlag('--to'))
    .option('--since <time>', 'from this time on', timeFlag('--since'))
    .option('--until <time>', 'before this time', timeFlag('--until'))
    .option('--at <height|time>', 'entries or authorities as they were then', heightOrTime)
    .option('--list', 'name the views')
    .addHelpText('after', EXAMPLES)
  addOptions(command, 'database').action(run)
}

const FILTERS = ['game', 'from', 'to', 'since', 'until', 'at'] as const

/** Undefined for the name of a view, which is one word. */
function queryIn(typed: string, flags: ExportFlags): string | undefined {
  if (typed !== '-' && !/[\s(]/.test(typed.trim())) return
  const filter = FILTERS.find((name) => flags[name] !== undefined)
  if (filter) throw new UserError('BAD_FILTER', `--${filter} filters a view. Put the condition into the query.`)
  const text = typed === '-' ? readTextFile(0, 'SQL_ERROR') : typed
  if (!text.trim()) throw new UserError('SQL_ERROR', 'The statement is empty.')
  return text
}

async function run(view: string | undefined, flags: ExportFlags): Promise<void> {
  if (!view && !flags.list)
    throw new UserError(
      'UNKNOWN_VIEW',
      'Name a view, as in "metasave export changes", or give a query. --list names all views.',
    )
  const query = view && queryIn(view, flags)
  const out = flags.out === '-' ? undefined : flags.out
  const format = flags.format ?? (out === undefined ? 'csv' : EXTENSIONS[extname(out).toLowerCase()])
  if (!format)
    throw new UserError(
      'BAD_SETTING',
      `The name ${out} tells no format. End it in .csv, .jsonl or .parquet, or give --format.`,
    )
  if (format === 'parquet' && out === undefined && process.stdout.isTTY) {
    throw new UserError('BAD_SETTING', 'Parquet is not for a terminal. Name a file with --out.')
  }
  const { openIndex } = await import('../../service/database.js')
  const { exportView, listViews } = await import('../../export/export-view.js')
  const { exportQuery } = await import('../../export/export-query.js')
  const { writeToFile, writeToStandardOutput } = await import('../../export/output.js')
  const database = await openIndex(loadSettings(flags).database, { existing: true })
  try {
    if (flags.list || !view) {
      const views = await listViews(database)
      const width = Math.max(...views.map(({ name }) => name.length))
      const lines = views.map(({ name, comment }) => `${name.padEnd(width)}  ${comment ?? ''}\n`)
      return await writeToStandardOutput(async (output) => output.write(lines.join('')))
    }
    let count = 0
    const produce: Parameters<typeof writeToFile>[1] = async (output) => {
      count = query
        ? await exportQuery(database, query, format, output)
        : await exportView(database, { ...flags, view, games: flags.game }, format, output)
    }
    if (out === undefined) return await writeToStandardOutput(produce)
    await writeToFile(out, produce)
    log.info(`Wrote ${count.toLocaleString('en-US')} ${count === 1 ? 'row' : 'rows'} to ${out}`)
  } finally {
    await database.close()
  }
}
