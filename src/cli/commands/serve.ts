import type { Command } from 'commander'
import { addOptions, type Flags } from '../config'
import { runService } from '../run-service'

const EXAMPLES = `
Examples:
  metasave serve --db postgres://localhost/saves --host 0.0.0.0
  metasave serve --db postgres://replica/saves --rpc ws://node:9944`

export function register(program: Command): void {
  const command = program.command('serve').description('Serve an index, without indexing')
  addOptions(command, 'rpc', 'replay', 'types', 'database', 'server', 'squids').addHelpText('after', EXAMPLES)
  command.action((flags: Flags) => runService(flags, { index: false }))
}
