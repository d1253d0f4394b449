import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import { Session } from '../../../src/store/session'
import { manifestAt } from '../../../src/subjects/metasave/manifests'
import { ChainBuilder } from '../../support/chain-builder.mjs'
import { DATABASE_KINDS } from '../../support/database'
import { startTestNode, type TestNode } from '../../support/node'
import { startTestService, type TestService } from '../../support/service'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { ANN, BEN, bitsOf, GAME, race, RACER } from './racer'

const ANN_ADDRESS = new AddressFormat(42).encode(ANN)
const byKey = (entries: any[]) => Object.fromEntries(entries.map(({ key, data, number }) => [key.text, [data, number]]))

describe.each(DATABASE_KINDS)('a game with a manifest, on %s', (kind) => {
  let folder: string
  let node: TestNode
  let service: TestService
  const get = async (field: string, variables?: object) =>
    Object.values(await service.query(field, variables))[0] as any

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'metasave-test-'))
    const chain = new ChainBuilder(join(folder, 'chain.jsonl.gz'))
    race(chain)
    node = await startTestNode(chain.save())
    service = await startTestService({ rpc: node.url, kind })
    await service.reach(node.heads)
  })
  afterAll(async () => {
    await service?.close()
    await node?.close()
    rmSync(folder, { recursive: true })
  })

  const TYPED = {
    coins: [null, '-7'],
    'lap:1': [59.9, '59.9'],
    loadout: [{ tyres: [{ grip: 0.1 }] }, null],
    name: ['Kate', null],
    xp: ['9007199254740993', '9007199254740993'],
  }

  test('an entry is read by the manifest of the block that is asked for, on every path to a save', async () => {
    const FIELDS = 'key { text } data number'
    const savesAt = async (at: string) => {
      const found = await service.query(`{
        bare: player(address: "${ANN}" ${at}) { ${FIELDS} }
        whole: player(address: "${ANN}", game: ${GAME}, route: EXTERNAL ${at}) { author ...typed }
        entries(filter: {players: ["${ANN}"]} ${at}) { entries { ... on Entry { ${FIELDS} } } }
      } fragment typed on Entry { ${FIELDS} }`)
      expect([byKey(found.whole), byKey(found.entries.entries)]).toEqual([byKey(found.bare), byKey(found.bare)])
      return byKey(found.bare)
    }
    const lap = String(bitsOf(59.9))
    expect(await savesAt('at: {height: 1}')).toEqual({
      coins: [null, '-7'],
      'lap:1': [null, String(bitsOf(61.5))],
      name: [null, String(Buffer.from('Kate').readInt32LE())],
    })
    for (const at of ['at: {height: 2}', `at: {hash: "${node.recording.block(2).hash}"}`, ''])
      expect(await savesAt(at), at).toEqual(TYPED)
    expect(await savesAt('at: {height: 3}')).toMatchObject({ 'lap:1': [bitsOf(59.9), lap], xp: [null, null] })
    for (const height of [4, 5]) expect((await savesAt(`at: {height: ${height}}`))['lap:1']).toEqual([null, lap])
  })

  test('a composite is an object, and a value that does not fit is neither data nor a number', async () => {
    expect(byKey(await get(`{ world(game: ${GAME}) { key { text } data number } }`))).toEqual({
      $manifest: [null, null],
      boss: [{ hp: 3e9, at: [0.1, -2], mood: 'Angry', slayer: ANN_ADDRESS }, null],
    })
    expect(await get(`{ player(address: "${BEN}") { data number value { int32 } } }`)).toEqual([
      { data: null, number: null, value: { int32: 5 } },
    ])
  })

  test('a change is read by the manifest at the end of its block, in history and in its receipt', async () => {
    const FIELDS = 'extrinsic data number previousData previousNumber'
    const { changes } = await get(`{ history(filter: {keys: ["lap:1"]}) { changes { ${FIELDS} } } }`)
    expect(changes).toEqual([
      { extrinsic: '1-1', data: null, number: String(bitsOf(61.5)), previousData: null, previousNumber: null },
      { extrinsic: '2-1', data: 59.9, number: '59.9', previousData: 61.5, previousNumber: '61.5' },
    ])
    for (const change of changes)
      expect(await get(`{ receipt(id: "${change.extrinsic}") { changes { ${FIELDS} } } }`)).toEqual({
        changes: [change],
      })
  })

  test('only a request for meaning reads manifests, and with one statement', async () => {
    const statementsOf = async (fields: string) => {
      const run = vi.spyOn(Session.prototype, 'run')
      await service.query(`{
        player(address: "${ANN}") { ${fields} } history { changes { ${fields} } } entries { entries { ${fields} } }
        receipt(id: "2-1") { changes { ${fields} } } feed(snapshot: true) { messages { changes { ${fields} } } }
      }`)
      const count = run.mock.calls.filter(([{ text }]) => text.includes('store.manifest')).length
      run.mockRestore()
      return count
    }
    expect(await statementsOf('value { hex }')).toBe(0)
    await service.query(
      `{ player(address: "${ANN}") { data } history { changes { data } } entries { entries { data } } }`,
    )
    expect(await statementsOf('data')).toBe(5)
  })

  test('`manifest` gives it at any block, or why it counts as none', async () => {
    const at = (height: number) =>
      get(`{ manifest(game: ${GAME}, at: {height: ${height}}) {
        game name description problem keys { scope route key type unit better description } } }`)
    const blank = { route: null, unit: null, better: null, description: null }
    const keys = RACER.keys.map((key) => ({ ...blank, ...(key.key === 'xp' && { better: 'HIGHER' }), ...key }))
    expect(await at(2)).toEqual({ game: GAME, name: 'Racer', description: 'Time trials.', problem: null, keys })
    expect(await at(4)).toMatchObject({ name: null, keys: [], problem: expect.stringMatching(/^format: 2 is later/) })
    expect([await at(1), await at(5)]).toEqual([null, null])
    expect(await manifestAt(service.database, GAME, 6)).toBe(await manifestAt(service.database, GAME, 2))
    expect(await get(`{ gameById(id: "${GAME}") { name } }`)).toEqual({ name: 'Racer' })
  })

  test('`check` compares by the declared type, exactly', async () => {
    const check = async (player: string, height: number, cases: [string, boolean][]) => {
      const conditions = cases.map(([condition]) => `{game: ${GAME}, ${condition}}`).join()
      const { results } = await get(
        `{ check(player: "${player}", at: {height: ${height}}, conditions: [${conditions}]) { results } }`,
      )
      expect(cases.map(([condition], index) => [condition, results[index]])).toEqual(cases)
    }
    await check(ANN, 6, [
      ['key: "lap:1", is: EQ, number: 59.9', true],
      ['key: "lap:1", is: EQ, number: "59.900001"', true],
      ['key: "lap:1", is: LT, number: 6.05e1', true],
      ['key: "lap:1", is: GT, int32: 1000', true],
      ['key: "lap:2", is: NE, number: 1', false],
      ['key: "xp", is: GT, number: 9007199254740992', true],
      ['key: "xp", is: EQ, number: 9007199254740993', true],
      ['key: "xp", is: GTE, number: "9007199254740993.5"', false],
      ['key: "name", is: GTE, number: 10', false],
      ['key: "name", is: NE, number: 10', false],
      ['key: "coins", is: LT, number: -6.5', true],
      ['key: "loadout", path: ["tyres", "0", "grip"], is: EQ, number: 0.1', true],
      ['key: "loadout", path: ["tyres", "1", "grip"], is: NE, number: 0.1', false],
      ['scope: WORLD, key: "boss", path: ["at", "0"], is: LTE, number: 0.1', true],
      ['scope: WORLD, key: "boss", path: ["hp"], is: EQ, number: 3e9', true],
    ])
    await check(ANN, 1, [['key: "lap:1", is: LT, number: 100', false]])
    await check(BEN, 6, [
      ['key: "xp", is: NE, number: 1', false],
      ['key: "xp", is: EQ, int32: 5', true],
    ])
  })

  test.each([
    [{ is: 'GT', number: 'many' }, /"many" is not a decimal/],
    [{ is: 'GT', number: '1e9999' }, /is not a decimal/],
    [{ is: 'GT', number: 2 ** 53 + 2 }, /Give it in quotes/],
    [{ is: 'GT', number: 1, int32: 1 }, /conditions\[0\]: GT needs/],
    [{ is: 'EQ', int32: 1, path: ['hp'] }, /takes a path only with number/],
    [{ is: 'EXISTS', number: 1 }, /no number/],
  ])('`check` refuses %j', async (condition, message) => {
    const { errors } = await service.request(
      `query ($c: Condition!) { check(player: "${ANN}", conditions: [$c]) { passed } }`,
      { c: { game: GAME, key: 'xp', ...condition } },
    )
    expect(errors).toMatchObject([{ message: expect.stringMatching(message), extensions: { code: 'BAD_INPUT' } }])
  })
})
