// Needs the npm registry. PACKAGE_SOURCE names something else to install than a fresh tarball, such as a git URL.
import { execFile } from 'node:child_process'
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../src/package'
import { ALICE, CODE, contractsChain, GUILD, saying } from '../squids/ink/contracts-chain'
import { guildMetadata } from '../squids/ink/guild'
import { configFor } from '../squids/ink/config'
import { clientOf, eventually } from '../support/client'
import { runCommand, startCommand, type CommandOptions } from '../support/command'
import { fixture, startTestNode } from '../support/node'

const project = mkdtempSync(join(tmpdir(), 'metasave-user-'))
const installed = join(project, 'node_modules/metasave-indexer')
// Not inside the other project, whose modules would make up for any that this one lacks.
const squid = mkdtempSync(join(tmpdir(), 'metasave squid-'))
let squidInstalled: Promise<unknown> | undefined
const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline']
/** OTHER_NODE is the path of another version's `node`. */
const NODES = [process.execPath, ...(process.env.OTHER_NODE ? [process.env.OTHER_NODE] : [])]

async function run(program: string, args: string[], cwd = project): Promise<string> {
  // What npm tells the scripts of this checkout must not reach the user's project.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(package|config_(local_)?prefix)/.test(name)),
  )
  const { stdout } = await promisify(execFile)(program, args, { cwd, env }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`)
  })
  return stdout
}

beforeAll(async () => {
  let source = process.env.PACKAGE_SOURCE
  if (!source) {
    await run('npm', ['pack', '--pack-destination', project], packagePath())
    source = join(project, readdirSync(project)[0])
  }
  writeFileSync(join(project, 'package.json'), '{"name": "studio", "private": true}')
  await run('npm', [...INSTALL, '--engine-strict', source])
  // It mostly waits for the disk, so it goes on beside the tests that do not need it.
  const init = run(join(project, 'node_modules/.bin/metasave'), ['init', squid])
  squidInstalled = init.then(() => run('npm', INSTALL, squid))
  squidInstalled.catch(() => {})
}, 1_800_000)
afterAll(async () => {
  await squidInstalled?.catch(() => {})
  for (const folder of [project, squid]) rmSync(folder, { recursive: true, force: true })
})

async function copiesOf(name: string, cwd = project): Promise<string[]> {
  return JSON.parse(await run('npm', ['query', `#${name}`], cwd)).map((copy: any) => copy.location)
}

function compile(...args: string[]): Promise<string> {
  const types = ['--types', 'node', '--typeRoots', packagePath('node_modules/@types')]
  const flags = ['--strict', '--module', 'node16', '--target', 'es2022', ...types]
  return run(process.execPath, [packagePath('node_modules/typescript/bin/tsc'), ...flags, ...args])
}

async function startDev(options: CommandOptions) {
  const dev = startCommand(['dev', '--port', '0', '--rpc-port', '0'], options)
  onTestFinished(async () => void (await dev.stop('SIGKILL')))
  const url = await eventually(
    () => /Explorer +(\S+)\//.exec(dev.printed.stdout)?.[1] ?? Promise.reject(new Error(dev.printed.stderr)),
  )
  return { dev, url }
}

test('there is one copy of graphql', async () => {
  expect(await copiesOf('graphql')).toEqual(['node_modules/graphql'])
})

test('the command is on the path, and nothing private is shipped', async () => {
  const { version } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8'))
  expect(await run(join(project, 'node_modules/.bin/metasave'), ['--version'])).toBe(`${version}\n`)
  expect(['.env', '.metasave', 'test', 'src'].filter((name) => existsSync(join(installed, name)))).toEqual([])
})

test('the Unity package and the recipes are shipped whole', () => {
  const filesIn = (folder: string) => readdirSync(folder, { recursive: true }).sort()
  for (const folder of ['sdk/unity', 'sdk/recipes'])
    expect(filesIn(join(installed, folder))).toEqual(filesIn(packagePath(folder)))
})

test.each(['schema.graphql', 'scalars.json'])('graphql/%s is shipped for code generators', async (file) => {
  const path = await run(process.execPath, ['-p', `require.resolve('metasave-indexer/graphql/${file}')`])
  expect(readFileSync(path.trim(), 'utf8')).toBe(readFileSync(packagePath('graphql', file), 'utf8'))
})

test('the declarations hold under a strict compiler, from both kinds of module', async () => {
  const program = `
    import { createCommitHandler, Writer } from 'metasave-indexer'
    import { Metasave } from 'metasave-indexer/client'
    import { fileStorage } from 'metasave-indexer/client/node'
    import { VerifiedMetasave } from 'metasave-indexer/client/verified'
    import { defineSquid } from 'metasave-indexer/squid'
    import { startTestChain, type TestChain } from 'metasave-indexer/testing'
    // @ts-expect-error: there is no such account
    export const write = (chain: TestChain) => chain.as('Mallory')
    // @ts-expect-error: a key is bytes
    export const squid = () => defineSquid({ name: 'a', changes: {}, handle: async ({ blocks }) => void blocks[0].changes[0].key.trim() })
    // @ts-expect-error: a store is no list
    export const stored = () => defineSquid({ name: 'a', changes: {}, handle: async ({ store }) => store.push() })
    export const parts = [startTestChain, createCommitHandler, fileStorage, () => Writer.connect({ rpc: 'ws://node.example' })]
    // @ts-expect-error: a game is a number
    export const read = () => new Metasave('http://api.example').world({})
    // @ts-expect-error: a game must say what it trusts
    export const verify = () => new VerifiedMetasave('http://api.example', {})
    // @ts-expect-error: a URL is text
    export const connect = () => Writer.connect({ rpc: 1 })`
  const files = ['game.cts', 'game.mts']
  for (const file of files) writeFileSync(join(project, file), program)
  // A squid's types lead to @subsquid/http-client, whose import of node-fetch is an error (TS1541) under node16.
  expect(await compile('--skipLibCheck', ...files)).toBe('')
  for (const node of NODES) for (const file of ['game.cjs', 'game.mjs']) expect(await run(node, [file])).toBe('')
})

test('the declarations of the main entry hold with no library skipped', async () => {
  const program = `
    import { createCommitHandler, Writer, type OutsideSigner } from 'metasave-indexer'
    export const connect = (signer: OutsideSigner) => Writer.connect({ rpc: 'ws://node.example', signer })
    export const read = async (writer: Writer): Promise<bigint | null> => (await writer.state()).integer({ game: 1, key: 'a' })
    // @ts-expect-error: a fee is a decimal
    export const fee = async (writer: Writer): Promise<number> => writer.estimateFee([])
    export const parts = [createCommitHandler]`
  const files = ['server.cts', 'server.mts']
  for (const file of files) writeFileSync(join(project, file), program)
  expect(await compile('--noEmit', ...files)).toBe('')
})

test.each([
  ['server.cjs', (name: string) => `require('${name}')`, 'before'],
  ['server.cjs', (name: string) => `require('${name}')`, 'after'],
  ['server.mjs', (name: string) => `await import('${name}')`, 'before'],
])('%s hears nothing of multiple versions with polkadot.js beside a writer (%#)', async (file, load, when) => {
  const node = await startTestNode(fixture('release-2022'))
  onTestFinished(() => node.close())
  const program = `(async () => {
    ${when === 'before' ? load('@polkadot/api') : ''}
    const { Writer } = ${load('metasave-indexer')}
    const writer = await Writer.connect({ rpc: '${node.url}', account: 'Alice' })
    await writer.close()
    console.log(writer.limits.release, typeof (${load('@polkadot/api')}).ApiPromise)
  })()`
  writeFileSync(join(project, file), program)
  expect(await runCommand([], { node: process.execPath, main: join(project, file), cwd: project })).toMatchObject({
    stdout: '2022 function\n',
    stderr: '',
  })
})

describe.each(NODES)('under %s', (node) => {
  const inNewFolder = () => ({
    node,
    main: join(installed, 'lib/cli/main.js'),
    cwd: mkdtempSync(join(project, 'run-')),
  })

  test('index, sql and export', async () => {
    const options = inNewFolder()
    const metasave = (...args: string[]) => runCommand(args, options)
    const indexing = await metasave('index', '--replay', join(installed, 'recordings/studio.jsonl.gz'))
    expect(indexing).toMatchObject({ status: 0, stderr: expect.not.stringContaining('Warning') })
    expect(await metasave('sql', 'select count(*) from entries', '--format', 'csv')).toMatchObject({
      stdout: 'count\n34\n',
    })
    expect(await metasave('export', 'entries', '--out', 'entries.parquet')).toMatchObject({
      stderr: expect.stringContaining('34 rows'),
    })
  })

  test('the ink! squid', async () => {
    const options = inNewFolder()
    const forge = contractsChain(14, [['Contracts.ContractInfoOf', [GUILD], { codeHash: CODE }]])
    forge.add({ calls: [saying(ALICE, GUILD, 'hello')] })
    configFor([{ address: GUILD, metadata: [guildMetadata(5)] }], options.cwd)
    const indexing = await runCommand(['index', '--replay', forge.save(join(options.cwd, 'chain.jsonl.gz'))], options)
    expect(indexing).toMatchObject({ status: 0, stderr: expect.not.stringContaining('Warning') })
    const said = "select args->>'text' as said from contracts.contract_event"
    expect(await runCommand(['sql', said, '--format', 'csv'], options)).toMatchObject({ stdout: 'said\nhello\n' })
  })

  test('dev, with its demo games, the generated API, the explorer, and sql beside it', async () => {
    const options = inNewFolder()
    const { dev, url } = await startDev(options)
    const played = '{ entryChanges(where: { source_eq: CALL }, limit: 1) { id } }'
    await eventually(async () => expect((await clientOf(url).query(played)).entryChanges).toHaveLength(1))

    for (const page of ['/', '/graphql']) {
      const html = await (await fetch(url + page, { headers: { accept: 'text/html' } })).text()
      const assets = [...html.matchAll(/<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"/g)].map(
        ([, path]) => new URL(path, url + page),
      )
      expect(assets.length, page).toBeGreaterThan(0)
      for (const asset of assets) expect((await fetch(asset)).status, asset.href).toBe(200)
    }
    const beside = await runCommand(
      ['sql', "select count(*) > 0 as played from changes where source = 'CALL'", '--format', 'csv'],
      options,
    )
    expect(beside.stdout).toBe('played\ntrue\n')
    expect(await dev.stop()).toMatchObject({ status: 0 })
  })
})

describe('a project from init', () => {
  beforeAll(() => squidInstalled, 1_800_000)

  test.each(['graphql', 'typeorm', '@subsquid/typeorm-store'])('has one copy of %s', async (name) => {
    expect(await copiesOf(name, squid)).toEqual([`node_modules/${name}`])
  })

  test('passes its type check and its test', async () => {
    await run('npm', ['run', 'typecheck'], squid)
    expect(await run('npm', ['test'], squid)).toMatch(/pass 1\b/)
  })

  // Under the other Node.js, since the project's own test has run under this one.
  test('shows the demo games in its table, under dev', async () => {
    const main = join(squid, 'node_modules/.bin/metasave')
    const { dev, url } = await startDev({ node: NODES.at(-1), main, cwd: squid })
    const played = '{ dailyTotals(where: { playerChanges_gt: 0 }, orderBy: game_ASC) { game } }'
    await eventually(async () =>
      expect((await clientOf(url).query(played)).dailyTotals).toEqual(
        expect.arrayContaining([{ game: '0' }, { game: '1' }]),
      ),
    )
    expect(await dev.stop()).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/warning|error/i) })
  })
})
