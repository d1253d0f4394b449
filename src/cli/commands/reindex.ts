import type { Command } from 'commander'
import { addOptions, type Flags } from '../config'
import { runService } from '../run-service'

const EXAMPLES = `
Examples:
  metasave reindex
  metasave reindex --from 120000

Stop the indexer first. Cursors stay valid, and no reaction fires twice.`

export function register(program: Command): void {
  const command = program
    .command('reindex')
    .description('Build the index again, from its first block or from --from on')
  addOptions(command, 'rpc', 'replay', 'from', 'gaps', 'prove', 'subjects', 'types', 'database', 'squids').addHelpText(
    'after',
    EXAMPLES,
  )
  command.action((flags: Flags) => runService(flags, { serve: false, isReindexing: true }))
}
