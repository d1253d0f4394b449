import { describe, expect, onTestFinished, test } from 'vitest'
import { limitSettings } from '../../src/api/settings'
import { eventually } from '../support/client'
import { runCommand } from '../support/command'
import { DATABASE_KINDS } from '../support/database'
import { scratchDatabase, scratchIndex, scratchNode, scratchService } from '../support/scratch'
import { scratchSquid, squidsReach, type SquidFiles } from '../support/squid'
import { kills, MIRROR, notes } from './samples'

const RESOLVERS = `
  import { Arg, Field, Int, ObjectType, Query, Resolver } from 'type-graphql'
  import type { EntityManager } from 'typeorm'
  import { UserError } from 'metasave-indexer/squid'
  import { Note } from './model'

  @ObjectType()
  class Summary {
    @Field() last!: string
    @Field(() => Int) count!: number
    @Field(() => BigInt) large!: bigint
    @Field(() => Buffer) bytes!: Buffer
    @Field() time!: Date
    @Field(() => Object) anything!: unknown
  }

  @Resolver()
  export class Summaries {
    constructor(private tx: () => Promise<EntityManager>) {}

    @Query(() => Summary)
    async summary(@Arg('above') above: string): Promise<Summary> {
      if (!above) throw new UserError('NO_START', 'Say where to start.')
      const manager = await this.tx()
      const [last] = await manager.find(Note, { order: { id: 'DESC' }, take: 1 })
      const [{ count }] = await manager.query('select count(*)::int from note where id > $1', [above])
      return { last: last.id, count, large: 2n ** 70n, bytes: Buffer.from('hi'), time: new Date(0), anything: { a: [1] } }
    }

    @Query(() => Boolean)
    async run(@Arg('statement') statement: string): Promise<boolean> {
      return Boolean(await (await this.tx()).query(statement))
    }
  }`
const withResolvers = (source = RESOLVERS) => ({
  ...notes({ top: "import { Summaries } from './resolvers'", more: 'resolvers: [Summaries],' }),
  files: { 'src/resolvers.ts': source },
})

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('entities have the generated queries and pushed subscriptions, under the limits', async () => {
    const settings = { ...scratchSquid(MIRROR).settings, limits: limitSettings.parse({ pageSize: 8 }) }
    const { node, service } = await scratchIndex(kills(9), { from: 2 }, { kind, settings })
    await squidsReach(service, 2)
    const fields =
      'writes last { size extra } slots(where: { heights_containsAny: [2] }) { kind value place { amount } }'
    const size = String(4n * 10n ** 30n)
    expect((await service.query(`{ arcadeById(id: "1") { ${fields} } }`)).arcadeById).toEqual({
      writes: 4,
      last: { size, extra: { text: 'a "quoted" \\ {text}', list: [null, 5] } },
      slots: [{ kind: 'WORLD', value: '0x02000000', place: { amount: size } }],
    })

    const pushed = service.subscribe('subscription { arcadeById(id: "1") { writes } }')
    onTestFinished(pushed.close)
    for (let writes = 4; writes <= 11; writes++) {
      await eventually(() => expect(pushed.values.at(-1)).toEqual({ writes }))
      node.next()
    }
    expect(pushed.values).toHaveLength(8)
    expect((await service.request('{ writes { id } }')).errors).toMatchObject([{ extensions: { limit: 'page_size' } }])
  })

  test('its resolvers read its tables, and can neither write nor pass the time limit', async () => {
    // PostgreSQL's own clock counts this, and every other statement must fit in it on a busy machine.
    const settings = { ...scratchSquid(withResolvers()).settings, limits: limitSettings.parse({ statementMs: 1500 }) }
    const { service } = await scratchIndex(kills(5), {}, { kind, settings })
    await squidsReach(service, 5)
    expect(
      (await service.query('{ summary(above: "0003") { last count large bytes time anything } }')).summary,
    ).toEqual({
      last: '0005',
      count: 2,
      large: String(2n ** 70n),
      bytes: '0x6869',
      time: '1970-01-01T00:00:00.000Z',
      anything: { a: [1] },
    })
    await expect(service.query('{ summary(above: "") { last } }')).rejects.toMatchObject({ code: 'NO_START' })
    await expect(service.query('{ run(statement: "delete from note") }')).rejects.toMatchObject({
      code: 'INTERNAL_SERVER_ERROR',
    })
    expect((await service.query('{ notes { id } }')).notes).toHaveLength(6)
    await expect(service.query('{ run(statement: "select pg_sleep(20)") }')).rejects.toThrow('statement_ms')
  })

  test('analysts can read its tables', async () => {
    const [database, { file }] = [await scratchDatabase(kind), scratchSquid(notes())]
    await runCommand(['index', '--replay', kills(2), '--squid', file, ...database.flags])
    const { stdout } = await runCommand(['sql', 'select max(id) as last from notes.note', ...database.flags])
    expect(stdout).toContain('0002')
    const asAnalyst = (text: string) =>
      sql.transaction(async (each) => each.query('set local role metasave_analyst').then(() => each.query(text)))
    const sql = await database.open()
    expect(await asAnalyst('select from notes.note')).toHaveLength(3)
    await expect(asAnalyst('delete from notes.note')).rejects.toThrow('permission denied')
  })
})

test.runIf(DATABASE_KINDS.includes('postgres'))(
  'a server of its own pushes what a squid writes while it catches up',
  async () => {
    const [database, node, { settings }] = [await scratchDatabase(), await scratchNode(kills(5)), scratchSquid(notes())]
    await (
      await scratchService({ rpc: node.url, database, to: 5, serve: false })
    ).finished
    const server = await scratchService({ database, settings, index: false })
    await expect(server.query('{ notes { id } }')).rejects.toMatchObject({ code: 'NOT_READY' })

    const top = "import { existsSync } from 'node:fs'; import { setTimeout } from 'node:timers/promises'"
    const held = scratchSquid(
      notes({ top, before: "while (!existsSync(__dirname + '/go')) await setTimeout(10)", more: 'timeout: 600,' }),
    )
    await scratchService({ rpc: node.url, database, settings: held.settings, serve: false })
    await eventually(() => server.query('{ notes { id } }'))
    const pushed = server.subscribe('subscription { notes { id } }')
    onTestFinished(pushed.close)
    await eventually(() => expect(pushed.values).toEqual([[]]))
    held.write('src/go', '')
    await eventually(() => expect(pushed.values.at(-1)).toHaveLength(6))
  },
)

const CLASHING = {
  schema: `
    enum Route { NEAR FAR }
    interface Thing @query { id: ID!  route: Route! }
    type Sword { edge: Int! }
    type Shield { weight: Int! }
    union Gear = Sword | Shield
    type Game implements Thing @entity { id: ID!  route: Route!  gear: Gear  events: [Event!] @derivedFrom(field: "game") }
    type Event implements Thing @entity { id: ID!  route: Route!  game: Game! }`,
  code: `export default defineSquid({
    name: 'mine', changes: {},
    async handle({ store }) {
      const game = new model.Game({ id: 'g', route: model.Route.NEAR, gear: new model.Sword({ edge: 2 }) })
      await store.save(game)
      await store.save(new model.Event({ id: 'e', route: model.Route.FAR, game }))
    },
  })`,
}

test('names that clash are refused by name, and a prefix sets them apart', async () => {
  const [squid, database, replay] = [scratchSquid(CLASHING), await scratchDatabase(), kills(1)]
  const start = () => scratchService({ replay, database, settings: squid.settings })
  const refusal = await start().catch((error) => error)
  expect(refusal).toMatchObject({
    code: 'NAME_CLASH',
    message: expect.stringMatching(/^The squid mine takes.*`prefix`/),
  })
  expect(refusal.message.match(/\b(Route|Game|Event)\b/g).sort()).toEqual(['Event', 'Game', 'Route'])

  squid.change({ code: CLASHING.code.replace("name: 'mine',", "name: 'mine', prefix: 'My',") })
  const service = await start()
  await squidsReach(service, 1)
  expect(
    await service.query(`{
      myEvents(where: { game: { route_eq: NEAR } }) { game { events { route } gear { ... on Sword { edge } } } }
      myThings(orderBy: id_ASC) { __typename }
      games(orderBy: id_ASC) { id }
    }`),
  ).toEqual({
    myEvents: [{ game: { events: [{ route: 'FAR' }], gear: { edge: 2 } } }],
    myThings: [{ __typename: 'MyEvent' }, { __typename: 'MyGame' }],
    games: [{ id: '0' }, { id: '1' }],
  })
})

test.each([
  ['a query of the API', [withResolvers(RESOLVERS.replace('async run(', 'async status('))], /Query\.status/],
  ['a type of the API', [withResolvers(RESOLVERS.replaceAll(/\bSummary\b/g, 'Change'))], /already: Change\./],
  ["another squid's type", [notes(), notes({ name: 'second' })], /The squid second takes .* Note\b/],
  ...['Mutation', 'Subscription', 'PageInfo'].map((name): [string, SquidFiles[], RegExp] => [
    `the type ${name}`,
    [{ ...notes(), schema: `type ${name} @entity { id: ID! }` }],
    new RegExp(`The squid notes takes .*: ${name}\\. .*prefix`),
  ]),
])('the name of %s is refused', async (_, projects, message) => {
  const squids = projects.map((files) => ({ file: scratchSquid(files).file }))
  await expect(
    scratchService({ database: await scratchDatabase(), settings: { squids }, index: false }),
  ).rejects.toThrow(message)
})
