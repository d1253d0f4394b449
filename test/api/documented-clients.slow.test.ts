// Runs the set-ups of docs/clients.md as they are written there.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { gql, type ApolloClient } from '@apollo/client'
import { codegen } from '@graphql-codegen/core'
import type { Client } from '@urql/core'
import { parse } from 'graphql'
import ts from 'typescript'
import { afterEach, expect, onTestFinished, test, vi } from 'vitest'
import WebSocket from 'ws'
import { packagePath } from '../../src/package'
import { eventually } from '../support/client'
import { scratchProxy } from '../support/proxy'
import { scratchDirectory, scratchIndex, scratchRecording } from '../support/scratch'

const CHANGES = 'changes { id previous { int32 } value { int32 } }'
const HISTORY = gql`query History { history(fromHeight: 2) { ${CHANGES} } }`
const FEED = gql`subscription Feed { feed { kind ${CHANGES} } }`

afterEach(() => void vi.unstubAllGlobals())

function recipe(heading: string): string {
  const section = readFileSync(packagePath('docs/clients.md'), 'utf8').split(`\n## ${heading}\n`)[1]
  return /```js\n(.*?)```/s.exec(section)![1]
}

/** A project that has these packages installed. */
function projectWith(packages: string[]): string {
  const directory = scratchDirectory()
  mkdirSync(join(directory, 'node_modules'))
  symlinkSync(packagePath(), join(directory, 'node_modules/metasave-indexer'), 'junction')
  for (const name of packages)
    symlinkSync(packagePath('node_modules', name), join(directory, 'node_modules', name), 'junction')
  return directory
}

async function load(source: string) {
  const file = join(projectWith(['@apollo', '@urql', 'graphql-ws']), 'client.mjs')
  writeFileSync(file, source)
  return import(file)
}

interface Face {
  fetchHistory(): Promise<any>
  cachedHistory(): any
  follow(hear: (data: any) => void): { unsubscribe(): void }
}

const apollo = (client: ApolloClient): Face => ({
  fetchHistory: async () => (await client.query({ query: HISTORY, fetchPolicy: 'network-only' })).data,
  cachedHistory: () => client.readQuery({ query: HISTORY }),
  follow: (hear) => client.subscribe({ query: FEED }).subscribe(({ data }) => hear(data)),
})

const urql = (client: Client): Face => ({
  fetchHistory: async () => (await client.query(HISTORY, {}, { requestPolicy: 'network-only' })).data,
  cachedHistory: () => client.readQuery(HISTORY, {})!.data,
  follow: (hear) => client.subscription(FEED, {}).subscribe(({ data }) => hear(data)),
})

test.each([
  ['Apollo Client', apollo, 'keyFields: false'],
  ['urql', urql, "type === 'Change'"],
])('%s persists its queries, and a retraction leaves its cache true', async (name, faceOf, guard) => {
  vi.stubGlobal('WebSocket', WebSocket)
  const warned = vi.spyOn(console, 'warn')
  onTestFinished(() => warned.mockRestore())
  const recording = scratchRecording((chain) => {
    const parent = chain.block([{ game: 1, key: 'Kills', value: 5 }], { finalized: 1 })
    for (const value of [6, 7]) chain.block([{ game: 1, key: 'Kills', value }], { parent })
  })
  const { node, service } = await scratchIndex(recording, { from: 1 })
  const proxy = await scratchProxy(service.url)

  async function connect(source: string) {
    const client = faceOf((await load(source)).connect(`${proxy.url}/graphql`))
    const kinds: string[] = []
    const subscription = client.follow(({ feed }) => kinds.push(feed.kind))
    onTestFinished(() => subscription.unsubscribe())
    await eventually(() => expect(kinds).toEqual(['CHANGES']))
    return { ...client, kinds }
  }
  const documented = await connect(recipe(name))
  const unguarded = await connect(recipe(name).replace(guard, name === 'urql' ? 'false' : ''))
  await service.reach(node.next())

  const write = (from: number, to: number) => ({
    history: { changes: [{ previous: { int32: from }, value: { int32: to } }] },
  })
  proxy.passed.length = 0
  for (const client of [documented, unguarded]) expect(await client.fetchHistory()).toMatchObject(write(5, 6))
  const isHashAlone = (request: string) => /^GET .*sha256Hash/.test(request) && !/[?&]query=/.test(request)
  expect(proxy.passed.map(isHashAlone)).toEqual([true, false, true])

  await service.reach(node.next())
  for (const { kinds } of [documented, unguarded]) await eventually(() => expect(kinds).toContain('RETRACTED'))
  expect(documented.cachedHistory()).toMatchObject(write(5, 6))
  expect(unguarded.cachedHistory()).toMatchObject(write(6, 5))
  expect(await documented.fetchHistory()).toMatchObject(write(5, 7))
  expect(warned.mock.calls).toEqual([])
})

const OPERATIONS = `
  query Save($game: GameId!, $me: Address!, $keys: [Key!], $at: At) {
    player(address: $me, game: $game, keys: $keys, at: $at) { game player route data number updatedAt { time } }
    transfers(limit: 1) { amount }
  }
  subscription Feed($after: Cursor) { feed(after: $after) { cursor } }`

const USE = `
  import type { FeedSubscription, SaveQuery, SaveQueryVariables } from './metasave'
  type Same<A, B> = 0 extends 1 & A ? false : [A, B] extends [B, A] ? true : false
  type Entry = Required<SaveQuery['player'][0]>
  export const variables: SaveQueryVariables = { game: 1, me: '0x00', keys: ['Kills', { hex: '0x00ff' }], at: { height: 1 } }
  export const checks: true[] = [] as unknown as [
    Same<Entry['game'], number>,
    Same<Entry['player'], string | null>,
    Same<Entry['route'], 'EXTERNAL' | 'INTERNAL'>,
    Same<Entry['data'], unknown>,
    Same<Entry['number'], string | null>,
    Same<Required<Entry['updatedAt']>['time'], string | null>,
    Same<SaveQuery['transfers'][0]['amount'], string>,
    Same<FeedSubscription['feed']['cursor'], string>,
  ]`

test('GraphQL Code Generator makes exact types from the shipped schema and scalars', async () => {
  const directory = projectWith([])
  writeFileSync(join(directory, 'codegen.cjs'), recipe('GraphQL Code Generator'))
  const { schema, generates } = createRequire(join(directory, 'codegen.cjs'))('./codegen.cjs')
  const { plugins, config } = generates['src/metasave.ts'] as { plugins: string[]; config: object }
  const modules = await Promise.all(plugins.map((name) => import(`@graphql-codegen/${name}`)))
  const types = await codegen({
    filename: 'metasave.ts',
    schema: parse(readFileSync(schema, 'utf8')),
    documents: [{ document: parse(OPERATIONS) }],
    plugins: plugins.map((name) => ({ [name]: {} })),
    pluginMap: Object.fromEntries(plugins.map((name, index) => [name, modules[index]])),
    config,
  })

  writeFileSync(join(directory, 'metasave.ts'), types)
  writeFileSync(join(directory, 'use.ts'), USE)
  const options = { strict: true, types: [], lib: ['lib.es5.d.ts'], skipLibCheck: true }
  const problems = ts.getPreEmitDiagnostics(ts.createProgram([join(directory, 'use.ts')], options))
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([])
})
