import type { Command } from 'commander'
import { addOptions, loadSettings, type Flags } from '../config'

const EXAMPLES = `
Examples:
  metasave verify
  metasave verify --repair --rpc ws://127.0.0.1:9944 --db postgres://localhost/saves`

export function register(program: Command): void {
  const command = program
    .command('verify')
    .description('Compare every entry and permission with the node, and exit 1 on a difference')
    .option('--repair', 'correct each difference by a STORAGE change in the best block')
  addOptions(command, 'rpc', 'replay', 'prove', 'types', 'database', 'squids').addHelpText('after', EXAMPLES)
  command.action(async (flags: Flags & { repair?: boolean }) => {
    const settings = loadSettings(flags)
    const { runVerify } = await import('../run-verify.js')
    if (!(await runVerify(settings, flags.repair ?? false))) process.exitCode = 1
  })
}
