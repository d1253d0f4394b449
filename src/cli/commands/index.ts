import type { Command } from 'commander'
import { addOptions, heightFlag, type Flags } from '../config'
import { runService } from '../run-service'

const EXAMPLES = `
Examples:
  metasave index --db postgres://localhost/saves
  metasave index --from 5000 --to 6000
  metasave index --replay chain.jsonl.gz`

export function register(program: Command): void {
  const command = program
    .command('index')
    .description('Index a chain, without serving it')
    .option('--to <height>', 'exit once this block is final and stored', heightFlag('--to'))
  addOptions(command, 'rpc', 'replay', 'from', 'gaps', 'prove', 'subjects', 'types', 'database', 'squids').addHelpText(
    'after',
    EXAMPLES,
  )
  command.action((flags: Flags & { to?: number }) => runService(flags, { serve: false, to: flags.to }))
}
