import { Option, type Command } from 'commander'
import { UserError } from '../../errors'
import type { StatementFormat } from '../../export/statement'
import { addOptions, loadSettings, type Flags } from '../config'
import { choiceFlag } from '../../settings/values'
import { readTextFile } from '../../text-file'

const FORMATS: StatementFormat[] = ['table', 'json', 'csv']

const EXAMPLES = `
The views of the schema analytics need no prefix. "metasave export --list" names them.

Examples:
  metasave sql "select game, count(*) from entries group by game"
  metasave sql "select * from entries_at(100) where game = 1" --format json
  metasave sql - --format csv < retention.sql > retention.csv`

export function register(program: Command): void {
  const command = program
    .command('sql')
    .description('Run one SQL statement, read-only')
    .argument('<query>', 'the statement, or - to read it from standard input')
    .addOption(
      new Option('--format <format>', 'how to print the rows')
        .choices(FORMATS)
        .default('table')
        .argParser(choiceFlag('--format', FORMATS)),
    )
    .addHelpText('after', EXAMPLES)
  addOptions(command, 'database').action(async (query: string, flags: Flags & { format: StatementFormat }) => {
    const text = query === '-' ? readTextFile(0, 'SQL_ERROR') : query
    if (!text.trim()) throw new UserError('SQL_ERROR', 'The statement is empty.')
    const { openIndex } = await import('../../service/database.js')
    const { runStatement } = await import('../../export/statement.js')
    const { writeToStandardOutput } = await import('../../export/output.js')
    const database = await openIndex(loadSettings(flags).database, { existing: true })
    await writeToStandardOutput((output) => runStatement(database, text, flags.format, output)).finally(() =>
      database.close(),
    )
  })
}
