import type { Command } from 'commander'
import {
  type Bytes,
  type Change,
  type FeedMessage,
  type Filter,
  manifests,
  type Route,
  type Scope,
} from 'metasave-indexer/client'
import { parseAddress } from '../../decode/address'
import { defined } from '../../defined'
import { UserError } from '../../errors'
import { log } from '../../log'
import { printable } from '../../printable'
import { keyBytes, oneOf } from '../../writer/write'
import { changeText, endWithReader, jsonLine, type Typing } from '../change-text'
import { addOptions, heightFlag } from '../config'
import { FeedTypes } from '../feed-types'
import { clientOf, noServer, type ServerFlags, serverUrl, URL_OPTION } from '../server'
import { gameId, parseValue } from '../../settings/values'
import { enumName } from '../write-input'

interface WatchFlags extends ServerFlags {
  game?: string[]
  player?: string[]
  key?: string[]
  keyPrefix?: string
  hexKey?: boolean
  scope?: Scope
  route?: Route
  finalized?: boolean
  snapshot?: boolean
  from?: number
  after?: string
  json?: boolean
}

const EXAMPLES = `
A server that wants an API key gets the one in METASAVE_API_KEY.

Examples:
  metasave watch                                    every change from now on
  metasave watch --game 0 --scope world --snapshot  a world as it is, then its changes
  metasave watch --from 0 --finalized --json        all final changes, as JSON lines`

const repeated = (item: string, before: string[] = []) => [...before, item]

export function register(program: Command): void {
  const command = program
    .command('watch')
    .description("Print a server's feed of changes")
    .option(...URL_OPTION)
    .option('--game <id>', 'only this game; may be repeated', repeated)
    .option('--player <address>', 'only this player; may be repeated', repeated)
    .option('--key <key>', 'only this key; may be repeated', repeated)
    .option('--key-prefix <prefix>', 'only keys that start so')
    .option('--hex-key', 'keys and the prefix are 0x and hex digits, not text')
    .option('--scope <scope>', 'only world or player data', enumName)
    .option('--route <route>', 'only the external or internal route', enumName)
    .option('--finalized', 'only final blocks, so that nothing is ever taken back')
    .option('--snapshot', 'start with the entries as they are')
    .option('--from <height>', 'start at this block', heightFlag('--from'))
    .option('--after <cursor>', 'go on after a cursor that --json printed')
    .option('--json', 'print a line of JSON for each change')
    .addHelpText('after', EXAMPLES)
  addOptions(command).action(watch)
}

async function watch(flags: WatchFlags): Promise<void> {
  const { snapshot, from: fromHeight, after } = flags
  if ([snapshot, fromHeight, after].filter((start) => start !== undefined).length > 1)
    throw new UserError('BAD_SETTING', 'Give one of --snapshot, --from and --after.')
  const [url, filter] = [serverUrl(flags), filterOf(flags)]
  const metasave = clientOf(url)
  const types = new FeedTypes(metasave)
  const print = async (message: FeedMessage) =>
    void process.stdout.write((flags.json ? jsonLines : textLines)(message, await types.of(message)).join(''))
  let printed = Promise.resolve()
  endWithReader()
  let hasAnswered = false
  await new Promise<void>((resolve, reject) => {
    const feed = metasave.feed(filter, {
      snapshot,
      fromHeight,
      after,
      finality: flags.finalized ? 'FINALIZED' : 'BEST',
      onMessage: (message) => (printed = print(message).catch((error: unknown) => (feed.close(), reject(error)))),
      onError: ({ code, message }) => reject(new UserError(code, printable(message))),
      onState(state, error) {
        if (state === 'live') log.info(`Watching ${url.origin}.`)
        if (state === 'reconnecting' && !hasAnswered && error?.code === 'UNREACHABLE') {
          reject(noServer(error))
          feed.close()
        } else if (state === 'reconnecting') log.warn(`Trying again: ${printable(error?.message ?? '')}`)
        hasAnswered = true
      },
    })
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.once(signal, () => {
        feed.close()
        resolve()
      })
    }
  }).finally(() => printed)
}

function filterOf({ game, player, key, keyPrefix, hexKey, scope, route }: WatchFlags): Filter {
  const bytes = (typed: string) => keyBytes(hexKey ? { hex: typed } : typed)
  return defined({
    games: game?.map((id) => parseValue('--game', gameId, id)),
    players: player?.map(parseAddress),
    keys: key?.map(bytes),
    keyPrefix: keyPrefix === undefined ? undefined : bytes(keyPrefix),
    scope: scope && oneOf('scope', scope, ['WORLD', 'PLAYER']),
    route: route && oneOf('route', route, ['EXTERNAL', 'INTERNAL']),
  })
}

function textLines({ kind, changes, reset, block }: FeedMessage, typings: (Typing | null)[]): string[] {
  const note = (change: Change) =>
    kind === 'RETRACTED' ? '  [undone by a fork]' : change.source === 'STORAGE' ? '  [no call]' : ''
  const lines = changes.map((change, place) => {
    const text = changeText(kind === 'SNAPSHOT' ? { ...change, previous: null } : change, typings[place])
    return `#${change.block.height}  ${text}${note(change)}\n`
  })
  return reset ? [`Entries at block ${block.height}:\n`, ...lines] : lines
}

/** A cursor stands for a whole message, so only its last line has one. */
function jsonLines({ kind, changes, reset, block, cursor }: FeedMessage, typings: (Typing | null)[]): string[] {
  const views = (bytes: Bytes | null) =>
    bytes && {
      size: bytes.size,
      base64: bytes.base64,
      text: bytes.text,
      int32: bytes.int32,
      ...(bytes.withheld && { withheld: true }),
    }
  const read = (bytes: Bytes | null, typing: Typing | null) =>
    typing
      ? manifests.read(typing.type && { type: typing.type }, bytes?.bytes ?? null, typing.form)
      : { data: null, number: null }
  const meaning = ({ value, previous }: Change, typing: Typing | null) => {
    const before = read(previous, typing)
    return { ...read(value, typing), previousData: before.data, previousNumber: before.number }
  }
  const lines: object[] = changes.map((change, place) => ({
    kind,
    ...change,
    key: views(change.key),
    value: views(change.value),
    previous: views(change.previous),
    ...meaning(change, typings[place]),
  }))
  if (reset) lines.unshift({ kind: 'RESET', block })
  return lines.map((line, place) => jsonLine({ ...line, cursor: place === lines.length - 1 ? cursor : null }))
}
