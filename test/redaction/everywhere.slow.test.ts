import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { ApiPromise, Keyring, WsProvider } from '@polkadot/api'
import { Metasave, memoryStorage, SavedGames, WITHHELD } from 'metasave-indexer/client'
import { afterAll, beforeAll, expect, test, vi } from 'vitest'
import { ruleSettings } from '../../src/reactions/rule'
import { corrections } from '../../src/subjects/metasave/corrections'
import { runTestChain, type TestChain } from '../../src/testing/test-chain'
import { createCommitHandler } from '../../src/saves'
import { Writer } from '../../src/writer'
import { clientOf, eventually } from '../support/client'
import { jsonLines, runCommand } from '../support/command'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { testSettings } from '../support/settings'
import { dumpAll } from './dump'

// One story, told in order. All that is to be erased repeats one word, so any piece of it can be searched for.
const WORD = 'Zq7secretXw'
const secret = (way: string, times = 3) => `${WORD.repeat(times)} ${way}`
const FORMS = [WORD, Buffer.from(WORD).toString('hex')].concat(
  [0, 1, 2].map((skipped) => Buffer.from(WORD.slice(skipped, skipped + 9)).toString('base64')),
)
const leaks = (text: string) => FORMS.some((form) => text.includes(form))
/** Two players hold it, so it is stored once. */
const SHARED = 'the same level '.repeat(40)
const SCORE = 1_987_654_321

let stored: TestDatabase
let dev: TestChain
let api: ApiPromise
let writer: Writer
let saves: SavedGames
let [ann, bo] = ['', '']
let versionUrl: string
let orphanCursor: string
let isReceiving = false
const hooks: string[] = []
const receiver = createServer(async (request, response) => {
  const body = Buffer.concat(await request.toArray().catch(() => [])).toString()
  if (isReceiving) hooks.push(body)
  response.writeHead(isReceiving ? 204 : 503).end()
})
const commits = createServer()
const urlOf = async (server: typeof receiver) => {
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`
}
const run = (...args: string[]) => runCommand([...args, ...stored.flags])
const dump = () => dumpAll({ query: dev.sql, prepared: dev.sql })

async function send(call: any): Promise<void> {
  const extrinsic = await call.signAsync(new Keyring({ type: 'sr25519' }).addFromUri('//Alice'), { nonce: -1 })
  await dev.query('mutation ($hex: String!) { submit(extrinsic: $hex) { id } }', { hex: extrinsic.toHex() })
}

async function writeInManyWays(): Promise<void> {
  const { metasave, utility, sudo, system, proxy } = api.tx
  const set = (key: string, value: string, game = 0) =>
    metasave.userUpdateDataRecord(game, ann, 'External', [key, value])
  const motto = (value: string) => metasave.worldUpdateDataRecord(0, ['Motto', value], 'External')
  const { userDataMap } = api.query.metasave
  const record = api.createType('Vec<(Bytes, Bytes)>', [['raw', secret('storage', 30)]]).toHex()
  const setRaw = system.setStorage([[userDataMap.key([0, ann], 'Internal'), record]])
  const score = api.createType('i32', SCORE).toHex(true)
  for (const call of [
    utility.batchAll([set('name', secret('first')), set('name', secret('second')), set('big', secret('large', 99))]),
    utility.batchAll([set('level', SHARED), metasave.userUpdateDataRecord(0, bo, 'External', ['level', SHARED])]),
    utility.batchAll([set('xp', score), metasave.userUpdateDataRecord(0, bo, 'External', ['xp', '0x05000000'])]),
    metasave.userRemoveDataRecord(0, ann, 'External', 'big'),
    set('refused', secret('failed', 50), 1),
    utility.batch([set('refused', secret('failed'), 1), set('name', secret('never ran'))]),
    sudo.sudoAs(dev.accounts.Bob, utility.batch([set('name', secret('nested'), 1)])),
    proxy.proxy(dev.accounts.Bob, null, set('name', secret('no proxy'), 1)),
    sudo.sudo(setRaw),
    system.remark(set('name', secret('encoded', 40)).method.toHex()),
    system.remark(setRaw.method.toHex()),
    system.remark(motto(secret('encoded')).method.toHex()),
    motto(secret('world')),
  ])
    await send(call)
}

beforeAll(async () => {
  vi.stubEnv('REDACTION_HOOK_SECRET', `whsec_${randomBytes(32).toString('base64')}`)
  const reactions = [
    { name: 'tell', filter: {}, webhook: { url: await urlOf(receiver), secretEnv: 'REDACTION_HOOK_SECRET' } },
    // Bob may not write there, so the copy becomes a dead letter.
    { name: 'copy', filter: { keys: ['name'] }, write: { game: 0, key: 'Last', copy: true, account: 'Bob' } },
  ].map((rule) => ruleSettings.parse({ ...rule, retry: { firstDelayMs: 200, maxDelayMs: 200, attempts: 1000 } }))
  stored = await createTestDatabase()
  dev = await runTestChain({ ...testSettings(stored.settings), reactions }, { database: stored.settings })
  ;({ Charlie: ann, Dave: bo } = dev.accounts)
  api = await ApiPromise.create({ provider: new WsProvider(dev.rpcUrl), noInitWarn: true })
  await writeInManyWays()

  writer = await Writer.connect({ rpc: dev.rpcUrl, account: 'Alice' })
  commits.on('request', createCommitHandler({ writer, indexer: dev.url, game: 0, authenticate: () => ann }))
  const options = { game: 0, player: ann, commitUrl: await urlOf(commits), storage: memoryStorage() }
  saves = new SavedGames(new Metasave(dev.url), options)
  const contents = { blob: Buffer.from(secret('blob', 99)), cover: Buffer.from(secret('cover')) }
  await saves.commit('auto', { ...contents, description: secret('description') })
  versionUrl = (await saves.list())[0].blobUrl!

  await dev.holdFinality()
  await dev.as('Alice').set({ game: 0, player: ann, key: 'name', value: secret('orphaned', 60) })
  await dev.indexed()
  orphanCursor = (await dev.query<any>('{ feed { cursor } }')).feed.cursor
  await dev.fork()
  await dev.releaseFinality()
  await dev.indexed()
})

afterAll(async () => {
  await saves?.close()
  await Promise.all([api?.disconnect(), writer?.close()])
  await dev?.close()
  await stored?.drop()
  for (const server of [receiver, commits]) server.close().closeAllConnections()
})

/** Every way to be told a value, by name. */
async function answers(): Promise<Record<string, string>> {
  const { request } = clientOf(dev.url)
  const BLOB = '{ hex base64 text json }'
  const CHANGES = `changes { value ${BLOB} previous ${BLOB} data previousData }`
  const RECEIPT = `{ args events { args } ${CHANGES} }`
  const { status, extrinsics } = await dev.query<any>(
    '{ status { best { height } } extrinsics(where: { signer_isNull: false }) { height index call success } }',
  )
  const { height } = extrinsics.find(
    ({ call, success }: any) => success && call === 'Metasave.world_update_data_record',
  )
  const receipts = (fields: string) =>
    extrinsics.map(({ height, index }: any) => `r${height}x${index}: receipt(id: "${height}-${index}") ${fields}`)
  const queries = {
    player: `player(address: "${ann}") { value ${BLOB} }`,
    past: `player(address: "${ann}", at: { height: ${height} }) { value ${BLOB} }`,
    world: `world(game: 0) { value ${BLOB} }`,
    entries: `entries { entries { value ${BLOB} } }`,
    history: `history(first: 1000) { ${CHANGES} }`,
    difference: `difference(fromHeight: 0, toHeight: ${status.best.height}) { entries { to ${BLOB} } }`,
    snapshot: `feed(snapshot: true) { messages { ${CHANGES} } }`,
    retraction: `feed(after: "${orphanCursor}") { messages { ${CHANGES} } }`,
    check: `check(player: "${ann}", conditions: [{ game: 0, key: "name", is: EXISTS }]) { values ${BLOB} }`,
    ranking: `ranking(game: 0, key: "xp", show: ["name"]) { places { entries { value ${BLOB} } } }`,
    playerEntries: 'playerEntries { value valueText }',
    worldEntries: 'worldEntries { value valueText }',
    entryChanges: 'entryChanges { value valueText previous }',
    extrinsics: 'extrinsics { args }',
    calls: 'calls { args }',
    events: 'events { args }',
    storage: `storage(pallet: "Metasave", item: "UserDataMap", keys: [[0, "${ann}"], "Internal"])`,
    storageEntries: 'storageEntries(pallet: "Metasave", item: "UserDataMap") { entries { value } }',
    storedEvents: `storage(pallet: "System", item: "Events", at: { height: ${height} })`,
    proof: `proof(game: 0, player: "${ann}", route: EXTERNAL) { nodes }`,
    worldProof: 'proof(game: 0, route: EXTERNAL) { nodes }',
  }
  const found: Record<string, string> = { receipts: '', hex: '' }
  const ask = async (fields: string) => JSON.stringify(await request(`{ ${fields} }`))
  for (const [name, fields] of Object.entries(queries)) found[name] = await ask(fields)
  for (const fields of receipts(RECEIPT)) found.receipts += await ask(fields)
  for (const fields of receipts('{ hex }')) found.hex += await ask(fields)
  const { block } = await dev.query<any>(`{ block(at: { height: ${height} }) { hash } }`)
  const urls = {
    version: versionUrl,
    blob: `${dev.url}/api/saves/0/${ann}/auto/blob`,
    cover: `${dev.url}/api/saves/0/${ann}/auto/cover`,
    monitor: `${dev.url}/api/query/system/events?block_hash=${block.hash}`,
  }
  for (const [name, url] of Object.entries(urls)) found[name] = await (await fetch(url)).text()
  return found
}

const namesWhere = (found: Record<string, string>, test: (text: string) => boolean) =>
  Object.keys(found).filter((name) => test(found[name]))

let before: Record<string, string>

test('every route tells the values, and none does once another process has redacted them', async () => {
  before = await answers()
  expect(namesWhere(before, (text) => !leaks(text))).toEqual([])
  await eventually(async () => {
    const held = await dev.sql<any>(
      'select distinct action from store.reaction_deliveries where payload like any($1)',
      [FORMS.map((form) => `%${form}%`)],
    )
    expect(held).toHaveLength(2)
  })
  await dev.sql('analyze')
  expect(await dump()).toContain(`${SCORE}`)

  expect(await run('redact', 'player', ann)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('Rows erased'),
  })
  const copies = "select distinct status from store.reaction_deliveries where rule = 'copy'"
  expect(await dev.sql(copies)).toEqual([{ status: 'SUPERSEDED' }])
  // The calls of the copies, though they failed, are another entry's.
  for (const { status } of await Promise.all(['Motto', 'Last'].map((key) => run('redact', 'entry', '0', key))))
    expect(status).toBe(0)

  const after = await answers()
  expect(namesWhere(after, leaks)).toEqual([])
  const signs = [WITHHELD, Buffer.from(WITHHELD).toString('hex'), 'operator has withheld']
  expect(namesWhere(after, (text) => !signs.some((sign) => text.includes(sign)))).toEqual(['ranking'])
  const tables = await dump()
  expect(tables.split('\n').filter((row) => leaks(row) || row.includes(`${SCORE}`))).toEqual([])
  expect((await fetch(versionUrl, { headers: { 'if-none-match': '*' } })).status).toBe(451)
})

test("withheld is neither absent nor a value, and other players' equal values stay", async () => {
  const metasave = new Metasave(dev.url)
  const [[own], [other]] = await Promise.all([ann, bo].map((player) => metasave.player(player, { keys: ['level'] })))
  expect([own.value.withheld, other.value.withheld, other.value.text]).toEqual([true, false, SHARED])
  const { calls } = await dev.query<any>('{ calls { args } }')
  expect(JSON.stringify(calls)).toContain(Buffer.from(SHARED).toString('hex'))

  const xp = { game: 0, key: 'xp' }
  expect(await metasave.ranking(0, 'xp')).toMatchObject({ total: 1, places: [{ player: bo }] })
  expect(
    await dev.query('{ ranking(game: 0, key: "xp") { withheld } statistics(game: 0, key: "xp") { count withheld } }'),
  ).toEqual({ ranking: { withheld: 1 }, statistics: { count: 1, withheld: 1 } })
  expect((await metasave.playersWhere([{ ...xp, is: 'NE', int32: 1 }])).players).toEqual([bo])
  expect((await metasave.playersWhere([{ ...xp, is: 'EXISTS' }])).total).toBe(2)
  expect((await metasave.check(ann, [{ ...xp, is: 'ABSENT' }])).passed).toBe(false)
  const refusal = { code: 'VALUE_WITHHELD', isTransient: false }
  await expect(metasave.check(ann, [{ ...xp, is: 'NE', int32: 1 }])).rejects.toMatchObject(refusal)
  await dev.query(`{ proof(game: 0, player: "${bo}", route: EXTERNAL) { nodes } }`)
})

test('later writes are withheld from subscribers, webhooks and the tables', async () => {
  const corrected = async () => (await corrections.get()).values[0].value
  const correctedBefore = await corrected()
  const view = new Metasave(dev.url).live({ players: [ann] })
  await view.ready
  await dev.as('Alice').set({ game: 0, player: ann, key: 'later', value: secret('later', 50) })
  await eventually(() => expect(view.get({ game: 0, player: ann, key: 'later' })?.withheld).toBe(true))
  await view.close()
  expect(await corrected()).toBe(correctedBefore)

  isReceiving = true
  const later = await eventually(
    () => hooks.map((body) => JSON.parse(body).data.change).filter(({ key }) => key.text === 'later')[0].value,
  )
  expect(later).toMatchObject({ withheld: true })
  expect(hooks.filter(leaks)).toEqual([])
  expect(leaks(await dump())).toBe(false)
})

test('the commands list, verify, and refuse what is wrong', async () => {
  const [list, verified, exported, ...refusals] = await Promise.all([
    run('redact', 'list', '--json'),
    run('verify', '--rpc', dev.rpcUrl),
    run('export', 'calls'),
    run('redact', 'entry', '0', '$manifest'),
    run('redact', 'lift', '1', '9', '--rpc', dev.rpcUrl),
  ])
  expect(jsonLines(list.stdout)).toMatchObject([
    { id: 1, player: ann, game: null },
    { id: 2, player: null, game: 0 },
    { id: 3 },
  ])
  expect(verified).toMatchObject({ status: 0, stdout: expect.stringContaining('Redacted entries: ') })
  expect([exported.status, leaks(exported.stdout)]).toEqual([0, false])
  expect(refusals.map(({ stderr }) => /\[(\w+)]/.exec(stderr)?.[1])).toEqual(['BAD_INPUT', 'UNKNOWN_REDACTION'])
})

test('once they are lifted, the routes tell the values again', async () => {
  expect(await run('redact', 'lift', '1', '2', '3', '--rpc', dev.rpcUrl)).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('The values are back'),
  })
  const after = await answers()
  expect(namesWhere(after, (text) => text.includes(Buffer.from(WITHHELD).toString('hex')))).toEqual(['retraction'])
  for (const name of ['past', 'ranking', 'version', 'cover']) expect(after[name]).toBe(before[name])
})

test('verify tells no redacted value, and --repair erases one that is still stored', async () => {
  expect(await run('redact', 'entry', '0', 'Motto')).toMatchObject({ status: 0 })
  await dev.sql("update store.change_rows set value = $1 where key = 'Motto'", [Buffer.from(secret('put back'))])
  const { status, stdout } = await run('verify', '--repair', '--rpc', dev.rpcUrl)
  expect(stdout).toContain('still hold a redacted value: 1')
  expect(stdout).toContain('the index has a withheld value, the chain a withheld value')
  expect([status, leaks(stdout)]).toEqual([0, false])
  expect(await dump()).not.toContain(Buffer.from('put back').toString('hex'))
})

test('a deleted slot that is redacted up to a block can be saved to again', async () => {
  const redactSlot = (upTo: string) => run('redact', 'slot', '0', 'auto', '--player', ann, '--up-to', upTo)
  const refusals = await Promise.all(['finalized', '999999', 'soon'].map(redactSlot))
  expect(refusals.map(({ stderr }) => /\[(\w+)]/.exec(stderr)?.[1])).toEqual(['ENTRY_EXISTS', 'BAD_INPUT', 'BAD_INPUT'])
  await saves.delete('auto')
  await eventually(async () => {
    const { player } = await dev.query<any>(`{ player(address: "${ann}", at: { finalized: true }) { key { text } } }`)
    expect(JSON.stringify(player)).not.toContain('auto')
  })
  expect(await redactSlot('finalized')).toMatchObject({ status: 0, stdout: expect.stringContaining('up to block') })

  await saves.commit('auto', { blob: Buffer.from('a fresh start') })
  await dev.indexed()
  const [{ blobUrl }] = await saves.list()
  expect(await (await fetch(blobUrl!)).text()).toBe('a fresh start')
  expect((await fetch(versionUrl)).status).toBe(451)
  const [old, fresh] = [`${WORD} blob`, 'a fresh start'].map((text) => Buffer.from(text).toString('hex'))
  const after = await answers()
  expect(namesWhere(after, (text) => text.includes(old))).toEqual([])
  expect(namesWhere(after, (text) => text.includes(fresh))).toEqual(
    expect.arrayContaining(['player', 'history', 'calls', 'hex', 'storageEntries', 'proof']),
  )
  expect(await dump()).not.toContain(old)
})
