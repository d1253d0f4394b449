import type { Command } from 'commander'
import { UserError } from '../../errors'
import { addOptions, heightFlag, loadSettings, type Flags } from '../config'

const EXAMPLES = `
Examples:
  metasave verify
  metasave verify --repair --rpc ws://127.0.0.1:9944 --db postgres://localhost/saves
  metasave verify --history --from 144000`

type VerifyFlags = Omit<Flags, 'from'> & { repair?: boolean; history?: boolean; from?: number; to?: number }

export function register(program: Command): void {
  const command = program
    .command('verify')
    .description('Compare every entry and permission with the node, and exit 1 on a difference')
    .option('--repair', 'correct each difference by a STORAGE change in the best block')
    .option('--history', 'prove every stored block, not the best alone, and name the first that is wrong')
    .option('--from <height>', 'with --history: the first block (default: the first stored)', heightFlag('--from'))
    .option('--to <height>', 'with --history: the last block (default: the best)', heightFlag('--to'))
  addOptions(command, 'rpc', 'replay', 'prove', 'types', 'database', 'squids').addHelpText('after', EXAMPLES)
  command.action(run)
}

async function run({ repair = false, history, from, to, ...flags }: VerifyFlags): Promise<void> {
  if (history && repair)
    throw new UserError('BAD_SETTING', '--repair corrects the best block alone. `metasave reindex` mends history.')
  if (history && flags.prove === 'off')
    throw new UserError('BAD_SETTING', '--history needs proofs. Leave out --prove off.')
  if (!history && (from ?? to) !== undefined) throw new UserError('BAD_SETTING', '--from and --to go with --history.')
  const settings = loadSettings(flags)
  const { runVerify, runVerifyHistory } = await import('../run-verify.js')
  if (!(await (history ? runVerifyHistory(settings, { from, to }) : runVerify(settings, repair)))) process.exitCode = 1
}
