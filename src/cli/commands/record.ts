import type { Command } from 'commander'
import { UserError } from '../../errors'
import { log } from '../../log'
import { addOptions, heightFlag, loadSettings, type Flags } from '../config'
import { stopSignal } from '../stop-signal'

const INTERRUPTED = 130
const EXAMPLES = `
Examples:
  metasave record chain.jsonl.gz --rpc ws://127.0.0.1:9944
  metasave record tuesday.jsonl.gz --from 144000 --to 158400
  metasave start --replay tuesday.jsonl.gz --speed 10`

export function register(program: Command): void {
  const command = program
    .command('record')
    .description('Save what the indexer needs of a chain, to replay with no node')
  addOptions(command, 'rpc', 'from', 'prove', 'types')
    .argument('<file>', 'where to write, as gzipped JSON lines')
    .option('--to <height>', 'the last block, waited for if need be (default: the finalized one)', heightFlag('--to'))
    .option('--force', 'replace the file if it exists')
    .addHelpText('after', EXAMPLES)
    .action(run)
}

async function run(file: string, flags: Flags & { to?: number; force?: boolean }): Promise<void> {
  const { source, from, prove, types } = loadSettings(flags)
  if (!('rpc' in source)) throw new UserError('BAD_SETTING', 'A recording is made from a node. Name one with --rpc.')
  const { openChain } = await import('../../chain/open.js')
  const { Decoder } = await import('../../decode/decoder.js')
  const { record } = await import('../../recorder/record.js')
  const chain = await openChain(source, { prove })
  await chain.requireAnswer?.()
  stopSignal().addEventListener('abort', () => void chain.close())
  const decoder = new Decoder(chain, { types })
  const { range, isWhole } = await record(file, {
    chain,
    decoder,
    from,
    to: flags.to,
    prove,
    mayReplace: flags.force,
  }).finally(() => chain.close())
  if (!isWhole) process.exitCode = INTERRUPTED
  if (!range) return log.info('Stopped before the first block was recorded.')
  const size = `${(range.bytes / 2 ** 20).toFixed(1)} MB`
  log.info(`${isWhole ? 'Recorded' : 'Stopped early, with'} blocks ${range.from} to ${range.to} in ${file} (${size}).`)
}
