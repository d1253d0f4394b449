import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { log } from '../../src/log'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchIndex, scratchNode, scratchRecording, scratchService } from '../support/scratch'
import { dumpSchema, scratchSquid, squidsReach, squidStates } from '../support/squid'
import { kill, kills, notes, playOut, TICKS } from './samples'

function loggedErrors(): () => string {
  const spy = vi.spyOn(log, 'error').mockImplementation(() => {})
  onTestFinished(() => spy.mockRestore())
  return () => spy.mock.calls.join('\n')
}

const failureOf = (service: any) =>
  eventually(async () => {
    const found = (await squidStates(service)).find(({ state }) => state === 'FAILED')
    expect(found).toBeDefined()
    return found
  })

/** `notes` puts `before` on line 6 of its file. */
const HERE = /src.main\.ts:6:/
const FAULTS: [string, string, RegExp, RegExp][] = [
  ['throws', "throw new Error('no luck')", /^no luck$/, HERE],
  ['throws what is no error', 'throw undefined', /threw undefined/, /no Error/],
  ['loops for ever', 'for (;;);', /timeout of 1 s/, HERE],
  ['waits for ever', "await store.get(model.Note, 'a'), await new Promise(() => {})", /timeout of 1 s/, HERE],
  ['reads for ever', "for (;;) await store.get(model.Note, 'a')", /timeout of 1 s/, /timeout/],
  ['ends its process', 'process.exit(3)', /with the code 3/, /ended its thread/],
  ['throws in a timer', "await new Promise(() => setTimeout(() => { throw new Error('late') }))", /^late$/, HERE],
  [
    'hides a refused write',
    "await store.insert(new model.Note({ id: '0001' })).catch(() => {})",
    /already exists/,
    HERE,
  ],
  ['stores a NUL', "await store.insert(new model.Note({ id: 'a', text: '\\0' }))", /refused a statement/, HERE],
  ['stores what is no text', "await store.insert(new model.Note({ id: 'a', text: { n: 1n } }))", /BigInt/, HERE],
  [
    'names too many rows',
    'await store.remove(model.Note, Array.from({ length: 70_000 }, (_, n) => `x${n}`))',
    /70000 values/,
    HERE,
  ],
  ['forgets an await', 'return void store.findBy(model.Note, {}).then(() => {})', /`await` missing/, /await/],
]

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  const faults =
    kind === DATABASE_KINDS[0]
      ? FAULTS
      : FAULTS.filter(([name]) => /^(throws|reads for ever|hides.*|stores what.*)$/.test(name))
  test.each(faults)('a handler that %s stops its squid alone', async (_, fault, message, stack) => {
    const errors = loggedErrors()
    const before = `if (height === 4) { await store.insert(new model.Note({ id: 'half' })); ${fault} }`
    // A real second, since the blocks before must pass within it, on a thread that has no other clock.
    const more = message.source.includes('timeout') ? 'timeout: 1,' : ''
    const squids = [notes({ before, more }), notes({ name: 'other', more: "prefix: 'Other'," })].map((files) => ({
      file: scratchSquid(files).file,
    }))
    const { node, service } = await scratchIndex(kills(6), { from: 3 }, { kind, settings: { squids } })
    await squidsReach(service, 3)
    await playOut(node, service)

    expect(await failureOf(service)).toMatchObject({
      name: 'notes',
      height: 3,
      failedHeight: 4,
      error: expect.stringMatching(message),
    })
    await eventually(() => expect(errors()).toContain('The squid notes has stopped at block 4'))
    expect(errors()).toMatch(stack)
    expect((await dumpSchema(service.database, 'notes')).note).toHaveLength(4)
    await eventually(async () => {
      const metrics = await (await fetch(`${service.url}/metrics`)).text()
      expect(metrics.match(/^metasave_squid_.*/gm)).toEqual([
        'metasave_squid_height{squid="notes"} 3',
        'metasave_squid_height{squid="other"} 6',
        'metasave_squid_failed{squid="notes"} 1',
        'metasave_squid_failed{squid="other"} 0',
      ])
    })
  })
})

test('a failure in a batch is traced to its block, and mended code goes on from there', async () => {
  const [database, replay] = [await scratchDatabase(), kills(40)]
  // What it remembers of a batch that failed must not reach the next.
  const counting = { top: 'let last', text: 'String((last = (last ?? height - 1) + 1) - height)' }
  const squid = scratchSquid(
    notes({
      ...counting,
      before: "if (height === 11) { log.warn({ height }, 'uh oh'); log.debug('hush'); throw new Error('no luck') }",
    }),
  )
  const index = () => runCommand(['index', '--replay', replay, '--squid', squid.file, ...database.flags])
  const { status, stderr } = await index()
  expect(status).toBe(1)
  expect(stderr).toContain('warning: notes: uh oh { height: 11 }')
  expect(stderr).not.toContain('hush')
  expect(stderr).toMatch(/stopped at block 11, .*\n {2}Error: no luck\n.*src.main\.ts:6:/)
  expect(stderr).toMatch(/error: The squid notes has stopped: no luck \[SQUID_FAILED\]/)

  squid.change({ code: notes(counting).code })
  expect(await index()).toMatchObject({ status: 0 })
  const sql = await database.open()
  expect(await sql.query('select text, count(*)::int from notes.note group by 1')).toEqual([{ text: '0', count: 41 }])
})

test('work that a handler leaves behind stops its squid when it throws', async () => {
  const errors = loggedErrors()
  const before = "if (height === 2) setTimeout(() => store.insert(new model.Note({ id: 'late' })), 500)"
  const { settings } = scratchSquid(notes({ before }))
  const { node, service } = await scratchIndex(kills(500), { from: 2 }, { settings })
  await eventually(async () => {
    await service.reach(node.next())
    expect(await squidStates(service)).toMatchObject([{ error: expect.stringContaining('`await` missing') }])
  })
  await eventually(() => expect(errors()).toContain('The squid notes has stopped'))
})

test('a failure goes with a block that a fork undoes', async () => {
  loggedErrors()
  const file = scratchRecording((chain) => {
    const parent = chain.block([kill])
    chain.block([kill])
    chain.block([], { parent })
    chain.block([kill])
  })
  const { settings } = scratchSquid(notes({ before: "if (height === 2) throw new Error('no luck')" }))
  const { node, service } = await scratchIndex(file, { from: 2 }, { settings })
  expect(await failureOf(service)).toMatchObject({ failedHeight: 2 })
  await playOut(node, service)
  await squidsReach(service, 3)
})

test('tables are not dropped from under a view, nor where the node could not fill them again', async () => {
  const errors = loggedErrors()
  const [database, node, squid] = [await scratchDatabase(), await scratchNode(kills(20)), scratchSquid(TICKS)]
  const start = () => scratchService({ rpc: node.url, database, settings: squid.settings })
  const first = await start()
  await squidsReach(first, 20)
  await first.database.query('create view public.mine as select * from block_ticks.tick')
  await first.close()

  squid.change({ schema: TICKS.schema.replace('now:', 'more: Int now:') })
  const second = await start()
  expect(await failureOf(second)).toMatchObject({
    error: expect.stringContaining('cannot drop table'),
    failedHeight: null,
  })
  await eventually(() => expect(errors()).toContain('view mine depends on'))
  expect((await second.request('{ ticks { more } }')).errors).toMatchObject([{ extensions: { code: 'NOT_READY' } }])
  await second.database.query('drop view public.mine')
  await second.close()

  node.faults.prune = 5
  const third = await start()
  await eventually(async () => expect((await failureOf(third)).error).toContain('They were left as they are'))
  expect((await dumpSchema(third.database, 'block_ticks')).tick).toHaveLength(21)
})

test.each([
  ['reindex', ['reindex', '--from', '19']],
  ['a repair of a final block', ['verify', '--repair']],
])('%s empties no table that the node could not fill again', async (_, args) => {
  const [database, node, { file }] = [await scratchDatabase(), await scratchNode(kills(20)), scratchSquid(TICKS)]
  const run = (...words: string[]) => runCommand([...words, '--rpc', node.url, ...database.flags])
  const index = (to: number) => run('index', '--to', `${to}`, '--squid', file)
  await index(18)
  await index(20)
  const sql = await database.open()
  await sql.query("update store.change_rows set value = '\\xffffffff' where height = 20").finally(() => sql.close())

  node.faults.prune = 5
  expect(await run(...args)).toMatchObject({ status: 0 })
  const { stderr } = await index(20)
  expect((await dumpSchema(await database.open(), 'block_ticks')).tick).toHaveLength(21)
  expect(stderr).toContain('They were left as they are')
})

test('a squid that is removed from the database while it runs does not stop the index', async () => {
  const errors = loggedErrors()
  const { node, service } = await scratchIndex(kills(6), { from: 2 }, { settings: scratchSquid(notes()).settings })
  await squidsReach(service, 2)
  await service.database.query("drop schema notes cascade; delete from store.squids where name = 'notes'")
  await playOut(node, service)
  expect(await squidStates(service)).toEqual([])
  expect(errors()).toBe('')
})

test('a table that somebody has altered stops its squid at a fork, and not the index', async () => {
  const file = scratchRecording((chain) => {
    const parent = chain.block([kill])
    chain.block([kill])
    chain.block([], { parent })
  })
  const { settings } = scratchSquid(
    notes({ before: "await store.save(new model.Note({ id: 'last', text: String(height) }))" }),
  )
  const { node, service } = await scratchIndex(file, { from: 2 }, { settings })
  await squidsReach(service, 2)
  await service.database.query('alter table notes.note add column mine integer')
  await playOut(node, service)
  expect(await failureOf(service)).toMatchObject({ error: expect.stringContaining('could not be taken back') })
})

test.each([
  ['no default export', { code: 'export const squid = 1' }, /It exports no squid/],
  ['a slip of syntax', { code: '\nconst = 1' }, /main\.ts, line 2: Variable declaration expected/],
  ['a throw', { code: "\n\nthrow new Error('no luck')" }, /no luck\n.*main\.ts:3:/],
  ['a missing module', { code: "import './gone'" }, /Cannot find module '.\/gone'/],
  ['a bad name', notes({ name: 'My Squid' }), /name: Use up to 63 lower-case/],
  ['the name of a schema', notes({ name: 'analytics' }), /needs the schema analytics, which is not a squid/],
  ['an unknown key', notes({ more: 'verison: 2,' }), /Unrecognized key.*verison/],
  ['a slip in its filter', notes({ more: 'changes: { game: 1 },' }), /changes: Unrecognized key.*game/],
  ['a bad address', notes({ more: "changes: { players: ['nobody'] }," }), /"nobody" is not an address/],
  ['nothing to handle', notes({ more: 'changes: undefined,' }), /Give `processor`, `changes` or both/],
  [
    'a stale model',
    { files: { 'schema.graphql': 'type Note @entity { id: ID! text: Int }' } },
    /differ in Note.text. Run `metasave codegen`/,
  ],
  ['a bad schema', { files: { 'schema.graphql': 'type Note @entity {' } }, /schema.graphql, line 1/],
])('a squid with %s is refused at start', async (_, { code, files }: any, message) => {
  const squid = scratchSquid(notes())
  squid.change({ code, files })
  const starting = scratchService({
    replay: kills(1),
    settings: squid.settings,
    serve: false,
    database: await scratchDatabase(),
  })
  await expect(starting.then(({ finished }) => finished)).rejects.toThrow(message)
})

test('two squids of one name, and a file that is missing, are refused by name', async () => {
  const [{ file }, database] = [scratchSquid(notes()), await scratchDatabase()]
  const start = (...files: string[]) =>
    scratchService({ database, settings: { squids: files.map((file) => ({ file })) } })
  await expect(start(file, scratchSquid(notes()).file)).rejects.toThrow('are both named notes')
  await expect(start(`${file}x`)).rejects.toThrow(`${file}x`)
})
