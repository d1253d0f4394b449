import { type Command, Option } from 'commander'
import { log } from '../../log'
import type { Access, Route, SignerOptions, Write, WriteOptions, Writer, WriteResult } from '../../writer'
import { checkWrite } from '../../writer/write'
import { addOptions, type Flags, loadSettings } from '../config'
import { enumName, readValue, readWrites, VALUE_FORMS, type ValueForm, wholeNumber } from '../write-input'

interface WriteFlags extends Flags, Omit<SignerOptions, 'secret'> {
  player?: string
  route?: Route
  hexKey?: boolean
  as: ValueForm
  finalized?: boolean
  timeout?: number
  json?: boolean
  min?: number
  max?: number
  initial?: number
  forgetOtherGames?: boolean
}

const EXAMPLES = `
The signer comes from METASAVE_SECRET or METASAVE_SECRET_FILE (a mnemonic, a URI, or polkadot.js's JSON with
METASAVE_PASSWORD), or is a development account. No flag takes a secret.

Examples:
  metasave write set 0 Weather rain --account Alice
  metasave write set 1 Level 7 --as int32 --player 5FLSigC9HGRKVhB9FiEo4Y3koPsNmBmLJbpXg2mp1hXcS59Y --account Bob
  metasave write add 1 Kills 1 --account Bob
  metasave write register-game 43 --secret-file studio.key
  metasave write batch writes.jsonl`

export function register(program: Command): void {
  const write = program.command('write').description('Sign and send Metasave calls').addHelpText('after', EXAMPLES)
  const call = (usage: string, description: string) =>
    addOptions(write.command(usage).description(description), 'rpc')
      .option('--account <name>', 'sign with a development account, such as Alice')
      .option('--secret-env <name>', 'sign with the secret in this variable (default METASAVE_SECRET)')
      .option('--secret-file <file>', 'sign with the secret in this file (METASAVE_SECRET_FILE)')
      .addOption(
        new Option('--scheme <scheme>', 'of a mnemonic or a URI (default sr25519)').choices([
          'sr25519',
          'ed25519',
          'ecdsa',
        ]),
      )
      .option('--finalized', 'wait until the block is final')
      .option('--timeout <seconds>', 'how long to wait for the block (default 120)', Number)
      .option('--json', 'print the result as JSON')
      .addHelpText('after', EXAMPLES)
  const entryCall = (usage: string, description: string) =>
    call(usage, description)
      .option('--player <address>', "a player's entry, not the world's")
      .option('--route <route>', 'external (the default) or internal', enumName)
      .option('--hex-key', 'the key is 0x and hex digits, not text')

  entryCall('set <game> <key> <value>', 'set an entry')
    .addOption(
      new Option('--as <form>', 'how to read the value; a file may be - for standard input').choices(VALUE_FORMS),
    )
    .action((game: string, key: string, value: string, flags: WriteFlags) => {
      if (!flags.as && /^-?\d+$/.test(value)) log.warn(`${value} is stored as text. For a number, add --as int32.`)
      return send([{ op: 'set', ...placeOf(game, key, flags), value: readValue(value, flags.as) }], flags)
    })
  entryCall('add <game> <key> <amount>', "add to a world's int32").action(
    (game: string, key: string, amount: string, flags: WriteFlags) =>
      send([{ op: 'add', ...placeOf(game, key, flags), amount: wholeNumber(amount) }], flags),
  )
  entryCall('adjust <game> <key> <amount>', "add to a player's int32 within bounds, and wait for finality")
    .option('--min <n>', 'refuse a debit that ends below this (default 0)', wholeNumber)
    .option('--max <n>', 'refuse a credit that ends above this', wholeNumber)
    .option('--initial <n>', 'what a missing entry counts as (default 0)', wholeNumber)
    .action((game: string, key: string, amount: string, flags: WriteFlags) => {
      const { min, max, initial } = flags
      const adjustment = { ...placeOf(game, key, flags), by: wholeNumber(amount), min, max, initial }
      return withWriter(flags, (writer, options) => writer.adjust(adjustment, options))
    })
  entryCall('remove <game> <key>', 'remove an entry').action((game: string, key: string, flags: WriteFlags) =>
    send([{ op: 'remove', ...placeOf(game, key, flags) }], flags),
  )
  call('register-game <game>', 'become the first authority of a game')
    .option('--forget-other-games', "go ahead on the 2021 release, which then drops the signer's other games")
    .action((game: string, flags: WriteFlags) =>
      send([{ op: 'registerGame', game: wholeNumber(game), forgetOtherGames: flags.forgetOtherGames }], flags),
    )
  call('add-authority <game> <address> <access>', 'grant external or internal-external access').action(
    (game: string, account: string, access: string, flags: WriteFlags) =>
      send([{ op: 'addAuthority', game: wholeNumber(game), account, access: enumName<Access>(access) }], flags),
  )
  call('remove-authority <game> <address>', 'revoke access').action(
    (game: string, account: string, flags: WriteFlags) =>
      send([{ op: 'removeAuthority', game: wholeNumber(game), account }], flags),
  )
  call('batch <file>', 'make all of the writes in a JSON or JSON Lines file (- for standard input), or none').action(
    (file: string, flags: WriteFlags) => send(readWrites(file), flags),
  )
}

function placeOf(game: string, key: string, { player, route, hexKey }: WriteFlags) {
  return { game: wholeNumber(game), player, route, key: hexKey ? { hex: key } : key }
}

function send(writes: Write[], flags: WriteFlags): Promise<void> {
  // A slip is named before the seconds that connecting takes.
  writes.forEach(checkWrite)
  return withWriter(flags, (writer, options) => writer.batch(writes, options))
}

async function withWriter(
  flags: WriteFlags,
  act: (writer: Writer, options: WriteOptions) => Promise<WriteResult & { previous?: number; value?: number }>,
): Promise<void> {
  const { source } = loadSettings(flags)
  const { account, secretEnv, secretFile, scheme, finalized, timeout } = flags
  const { connectToSource } = await import('../../writer/source.js')
  const writer = await connectToSource(source, { account, secretEnv, secretFile, scheme })
  try {
    const timeoutMs = timeout === undefined ? undefined : timeout * 1000
    const result = await act(writer, { finality: finalized ? 'FINALIZED' : undefined, timeoutMs })
    const { extrinsic, block, previous, value } = result
    const sum = value === undefined ? '' : ` The value went from ${previous} to ${value}.`
    console.log(
      flags.json ? JSON.stringify(result) : `Written by extrinsic ${extrinsic}, in block ${block.hash}.${sum}`,
    )
  } finally {
    await writer.close()
  }
}
