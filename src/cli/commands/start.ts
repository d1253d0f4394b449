import type { Command } from 'commander'
import { addOptions, type Flags } from '../config'
import { runService } from '../run-service'

const EXAMPLES = `
Examples:
  metasave start --rpc ws://127.0.0.1:9944
  metasave start --rpc wss://a.example --rpc wss://b.example --db postgres://localhost/saves
  metasave start --replay chain.jsonl.gz --speed 6`

export function register(program: Command): void {
  const command = program.command('start').description('Index a chain and serve it')
  addOptions(
    command,
    'rpc',
    'replay',
    'from',
    'gaps',
    'prove',
    'subjects',
    'types',
    'database',
    'server',
    'squids',
  ).addHelpText('after', EXAMPLES)
  command.action((flags: Flags) => runService(flags, {}))
}
