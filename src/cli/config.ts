import { existsSync } from 'node:fs'
import type { Command } from 'commander'
import type { z } from 'zod'
import { parseHeaders, type ChainSource } from '../chain/settings'
import { UserError } from '../errors'
import { fileSchema, readConfigFile, type FileSettings } from './config/file'
import { withTls } from './config/tls'
import { readTypesBundle } from './config/types-bundle'
import { asNumber, databaseUrl, filePath, height, host, parseValue, port, speed } from './config/values'
import { loadDotEnv, postgresUrlVariable, variable, withLogin } from './config/variables'
import type { Settings } from '../service/settings'

const DEFAULTS = {
  rpc: 'ws://127.0.0.1:9944',
  data: '.metasave',
  host: '127.0.0.1',
  port: 4350,
  config: 'metasave.toml',
}

const DATA = ['--data <dir>', `the embedded database's directory (DATA_DIR; default ${DEFAULTS.data})`]
const OPTIONS = {
  rpc: [['--rpc <url>', `a node, ws or http; repeat it for failover (RPC_URL; default ${DEFAULTS.rpc})`]],
  replay: [
    ['--replay <file>', 'read a recording in place of a node'],
    ['--speed <n>', 'replay at n times the recorded pace (default: as fast as it can)'],
  ],
  from: [['--from <height>', 'start at this block, from a snapshot of its state (default 0)']],
  types: [['--types <file>', 'a types bundle, for metadata before V14']],
  database: [['--db <url>', 'a PostgreSQL database (DB_URL; default: the embedded database)'], DATA],
  data: [DATA],
  server: [
    ['--host <host>', `the address to listen on (HOST; default ${DEFAULTS.host})`],
    ['--port <port>', `the port to listen on (PORT or GQL_PORT; default ${DEFAULTS.port})`],
  ],
}
export type OptionGroup = keyof typeof OPTIONS

/** As typed. None has a default, so that a variable or the file can fill in. */
export interface Flags {
  rpc?: string[]
  replay?: string
  speed?: string | number
  from?: string | number
  types?: string
  db?: string
  data?: string
  host?: string
  port?: string | number
  config?: string
}

/** Adds these groups of flags, and `--config`. */
export function addOptions(command: Command, ...groups: OptionGroup[]): Command {
  for (const group of groups) {
    for (const [flag, help] of OPTIONS[group]) {
      if (group === 'rpc') command.option(flag, help, (url, before: string[] = []) => [...before, url])
      else command.option(flag, help)
    }
  }
  return command.option('--config <file>', `a TOML file of settings (default ${DEFAULTS.config}, if there is one)`)
}

/** Commander's parser for a flag such as `--to <height>`. */
export function heightFlag(name: string): (typed: string) => number {
  return (typed) => parseValue(name, height, typed)
}

/** Flags beat variables, which beat the file. `dataDirectory` is known even where PostgreSQL is in use. */
export function loadSettings(flags: Flags): Settings & { dataDirectory: string } {
  loadDotEnv()
  const path = flags.config ?? (existsSync(DEFAULTS.config) ? DEFAULTS.config : undefined)
  const file = path === undefined ? fileSchema.parse({}) : readConfigFile(path)

  const given = <Value>(key: keyof Flags, rule: z.ZodType<Value>, ...names: string[]): Value | undefined => {
    if (flags[key] !== undefined) return parseValue(`--${key}`, rule, flags[key])
    const name = names.find(variable)
    return name === undefined ? undefined : parseValue(name, rule, variable(name))
  }
  const data = given('data', filePath, 'DATA_DIR')
  const dataDirectory = data ?? file.data ?? DEFAULTS.data
  const types = given('types', filePath) ?? file.types
  if (flags.db !== undefined && flags.data !== undefined) throw conflict('--db', '--data')
  const url =
    given('db', databaseUrl) ?? (flags.data ? undefined : (postgresUrlVariable() ?? (data ? undefined : file.db)))

  return {
    source: sourceOf(flags, file, given('replay', filePath), given('speed', speed)),
    isNodeNamed: (flags.rpc ?? variable('RPC_URL') ?? file.rpc) !== undefined,
    from: given('from', height) ?? file.from,
    types: types === undefined ? undefined : readTypesBundle(types),
    database: url ? withTls(withLogin(url)) : { directory: dataDirectory },
    dataDirectory,
    host: given('host', host, 'HOST') ?? file.host ?? DEFAULTS.host,
    port: given('port', port, 'PORT', 'GQL_PORT') ?? file.port ?? DEFAULTS.port,
    gameNames: new Map(Object.entries(file.games).map(([id, { name }]) => [Number(asNumber(id)), name])),
    api: file.api,
    limits: file.limits,
    reactions: file.reactions,
  }
}

function sourceOf(flags: Flags, file: FileSettings, replayFlag?: string, speedFlag?: number): ChainSource {
  if (flags.rpc && replayFlag) throw conflict('--rpc', '--replay')
  const urls =
    flags.rpc?.map((url) => url.trim()) ??
    variable('RPC_URL')
      ?.split(/[\s,]+/)
      .filter(Boolean)
  const replay = replayFlag ?? (urls ? undefined : file.replay)
  if (replay) return { replay, speed: speedFlag ?? file.speed }
  if (speedFlag) throw new UserError('BAD_SETTING', '--speed is the pace of a recording. Name one with --replay.')
  const headers = { ...file.node.headers, ...parseHeaders(variable('RPC_HEADERS') ?? '') }
  return { ...file.node, headers, rpc: urls ?? file.rpc ?? [DEFAULTS.rpc] }
}

function conflict(one: string, other: string): UserError {
  return new UserError('BAD_SETTING', `Give ${one} or ${other}, not both.`)
}
