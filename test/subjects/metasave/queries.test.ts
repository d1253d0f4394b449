import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { encodeCursor } from '../../../src/heads/cursor'
import { metasave } from '../../../src/subjects/metasave'
import { eventually } from '../../support/client'
import { DATABASE_KINDS } from '../../support/database'
import { fixture, startTestNode, type TestNode } from '../../support/node'
import { GENTLE_SPEED, useQuickClock } from '../../support/quick-clock'
import { startTestService, type TestService } from '../../support/service'
import { range, truthAt } from '../../support/truth'
import { ALICE, BOB, CHARLIE, DAVE, EVE, FERDIE } from './names'

describe.each(DATABASE_KINDS)('release-2022 on %s', (kind) => {
  let node: TestNode
  let service: TestService
  let player1: string
  let player3: string
  const get = async (field: string, variables?: object) =>
    Object.values(await service.query(field, variables))[0] as any
  const failure = async (text: string, variables?: object) => {
    const { errors } = await service.request(text, variables)
    expect(JSON.stringify(errors)).not.toMatch(/\.[jt]s:\d+/)
    return `${errors![0].extensions.code} ${errors![0].message}`
  }

  beforeAll(async () => {
    node = await startTestNode(fixture('release-2022'))
    service = await startTestService({ rpc: node.url, kind, settings: { gameNames: new Map([[7, 'Final Frontier']]) } })
    await service.reach(node.heads)
    const firstPlayerAt = async (height: number) =>
      (await get(`{ history(fromHeight: ${height}, first: 1) { changes { player } } }`)).changes[0].player
    ;[player1, player3] = [await firstPlayerAt(4), await firstPlayerAt(11)]
  })
  afterAll(async () => {
    await service.close()
    await node.close()
  })

  test('builds the indexes for readers once it has caught up', async () => {
    const indexes = () => service.database.query<any>("select indexname from pg_indexes where schemaname = 'store'")
    const deferred = metasave.deferredIndexes.map((statement) => ({ indexname: /exists (\w+)/.exec(statement)![1] }))
    await eventually(async () => expect(await indexes()).toEqual(expect.arrayContaining(deferred)))
  })

  test('gives a world by route and key, with who wrote it and when', async () => {
    const world = await get(
      '{ world(game: "7", at: {height: 5}) { player route key { text } value { text } author updatedAt { height hash } } }',
    )
    const at = (height: number) => ({ height, hash: node.recording.block(height).hash })
    expect(world).toEqual([
      {
        player: null,
        route: 'EXTERNAL',
        key: { text: 'Partner' },
        value: { text: 'yes' },
        author: DAVE,
        updatedAt: at(5),
      },
      {
        player: null,
        route: 'EXTERNAL',
        key: { text: 'Season' },
        value: { text: 'winter' },
        author: CHARLIE,
        updatedAt: at(3),
      },
      {
        player: null,
        route: 'INTERNAL',
        key: { text: 'Season' },
        value: { text: 'secret' },
        author: CHARLIE,
        updatedAt: at(3),
      },
    ])
    expect(await get('{ world(game: 4294967295) { game key { text } } }')).toEqual([
      { game: 4294967295, key: { text: 'u128' } },
    ])
    expect(await get('{ world(game: 7, keys: []) { game } }')).toEqual([])
  })

  test('keeps awkward bytes exactly, and never guesses that a key is hex', async () => {
    const valueOf = async (key: unknown) =>
      (
        await get(
          'query ($p: Address!, $k: Key!) { player(address: $p, game: 7, keys: [$k]) { value { hex text json size } } }',
          { p: player3, k: key },
        )
      )[0].value
    expect((await valueOf('a')).text).toBe('plain')
    expect(await valueOf('a\0')).toMatchObject({ hex: '0x00', text: '\0' })
    expect((await valueOf('0x61')).text).toBe('looks hex')
    expect((await valueOf({ hex: '0x61' })).text).toBe('plain')
    expect((await valueOf('')).text).toBe('empty key')
    expect(await valueOf('empty value')).toEqual({ hex: '0x', text: '', json: null, size: 0 })
    expect(await valueOf({ hex: '0xFFFE' })).toMatchObject({ hex: '0xc328', text: null })
    expect([(await valueOf('\u00e9')).text, (await valueOf('e\u0301')).text]).toEqual(['composed', 'decomposed'])
    expect((await valueOf('__proto__')).json).toEqual({ a: '\0' })
  })

  test('answers requests that arrive together each with its own save, whatever form the address has', async () => {
    const aliceOnPolkadot = '15oF4uVJwmo4TdGW7VfQxNLavjCXviqxT9S1MgbjMNHr6Sp5'
    const publicKey = [...truthAt(node.recording, 30).entries.keys()].find((id) => id.startsWith('9 '))!.split(' ')[1]
    const games = (address: string, game?: number) =>
      get('query ($a: Address!, $g: GameId) { player(address: $a, game: $g) { game } }', { a: address, g: game }).then(
        (entries) => entries.map((entry: any) => entry.game),
      )
    expect(await Promise.all([games(player1), games(publicKey), games(player1, 9), games(ALICE)])).toEqual([
      [7, 7, 7, 9],
      [7, 7, 7, 9],
      [9],
      [],
    ])
    expect(await get(`{ permissions(account: "${aliceOnPolkadot}", game: 0) { account } }`)).toEqual([
      { account: ALICE },
    ])
  })

  test('reads at a hash, a time and the finalized block', async () => {
    const blockAt = async (at: object) =>
      (await get('query ($at: At) { entries(at: $at, first: 1) { block { height time } } }', { at })).block
    const { time } = await blockAt({ height: 8 })
    const moved = (ms: number) => new Date(Date.parse(time) + ms).toISOString()
    const heights = await Promise.all(
      [
        { hash: node.recording.block(9).hash },
        { time },
        { time: moved(-1) },
        { time: moved(3_600_000).replace('Z', '+01:00') },
        { time: '1999-01-01T00:00:00Z' },
        { finalized: true },
        { atLeast: 4 },
      ].map(async (at) => (await blockAt(at)).height),
    )
    expect(heights).toEqual([9, 8, 7, 8, 0, node.heads.finalized.height, 30])
  })

  test('lists each write, with sums, wrapping, and what storage overruled', async () => {
    const story = async (height: number) =>
      (
        await get(
          `{ history(fromHeight: ${height}, toHeight: ${height}) { changes { key { text } operation previous { int32 } value { int32 } source extrinsic } } }`,
        )
      ).changes.map(
        (c: any) => `${c.key.text} ${c.operation} ${c.previous?.int32} ${c.value?.int32} ${c.source} ${c.extrinsic}`,
      )
    expect(await story(0)).toEqual([
      'Time SET undefined 1 GENESIS null',
      'Deaths SET undefined 0 GENESIS null',
      'Kills SET undefined 0 GENESIS null',
    ])
    expect((await story(7)).slice(1)).toEqual([
      'Wrap ADD 2147483647 -2147483648 CALL 7-2',
      'Deaths ADD 1 -4 CALL 7-3',
      'Kills ADD 3 3 CALL 7-4',
    ])
    expect((await story(8)).slice(0, 3)).toEqual([
      'gil SET 250 260 CALL 8-1',
      'gil SET 260 270 CALL 8-2',
      'gil SET 270 270 CALL 8-3',
    ])
    expect((await story(21)).filter((line: string) => line.startsWith('Time'))).toEqual(['Time SET 2 101 STORAGE null'])
  })

  test('pages history in both orders, under every kind of filter', async () => {
    const FIELDS = 'id game player route key { hex text }'
    const all = (await get(`{ history(first: 1000) { changes { ${FIELDS} } } }`)).changes
    const cases: [object, (change: any) => boolean][] = [
      [{ games: [0, 1] }, (c) => c.game < 2],
      [{ games: [7], scope: 'WORLD', route: 'INTERNAL' }, (c) => c.game === 7 && !c.player && c.route === 'INTERNAL'],
      [{ scope: 'PLAYER', keys: ['gil', 'a'] }, (c) => c.player && ['gil', 'a'].includes(c.key.text)],
      [{ players: [player3], keyPrefix: 'a' }, (c) => c.player === player3 && c.key.hex.startsWith('0x61')],
      [
        { route: 'EXTERNAL', anyOf: [{ games: [1] }, { players: [player1] }] },
        (c) => c.route === 'EXTERNAL' && (c.game === 1 || c.player === player1),
      ],
    ]
    for (const [filter, isWanted] of cases) {
      for (const order of ['ASC', 'DESC']) {
        const found = []
        for (let page: any = { hasMore: true }; page.hasMore; found.push(...page.changes)) {
          const text = `query ($filter: Filter, $after: Cursor) { history(filter: $filter, order: ${order}, first: 3, after: $after) { cursor hasMore changes { ${FIELDS} } } }`
          page = await get(text, { filter, after: page.cursor })
        }
        expect(found.length).toBeGreaterThan(1)
        expect(order === 'ASC' ? found : found.reverse()).toEqual(all.filter(isWanted))
      }
    }
  })

  test('knows games, their names, counts and authorities', async () => {
    const game =
      await get(`{ gameById(id: "7") { name registeredBy registeredAtHeight abandoned entryCount playerCount changeCount
      authorities { account access } keys(where: {keyText_eq: "gil"}) { scope entryCount hasScores } } }`)
    const entries = [...truthAt(node.recording, 30).entries.keys()].filter((id) => id.startsWith('7 '))
    expect(game).toEqual({
      name: 'Final Frontier',
      registeredBy: FERDIE,
      registeredAtHeight: 16,
      abandoned: false,
      entryCount: entries.length,
      playerCount: 3,
      changeCount: '34',
      authorities: [{ account: FERDIE, access: 'INTERNAL_EXTERNAL' }],
      keys: [{ scope: 'PLAYER', entryCount: 2, hasScores: true }],
    })
    expect(await get('{ gameById(id: "9") { abandoned registeredBy } }')).toEqual({
      abandoned: true,
      registeredBy: null,
    })
    expect(
      await get('{ authorityChanges(where: {height_eq: 15}, orderBy: id_ASC) { account access author } }'),
    ).toEqual([
      { account: DAVE, access: null, author: EVE },
      { account: EVE, access: null, author: EVE },
    ])
  })

  test('raises the three alerts, and no others', async () => {
    expect(await get('{ alerts(orderBy: id_ASC) { height kind open account author game { id } } }')).toEqual([
      { height: 14, kind: 'ACCESS_ESCALATED', open: false, account: EVE, author: DAVE, game: { id: '7' } },
      { height: 14, kind: 'SUPERIOR_REMOVED', open: true, account: CHARLIE, author: DAVE, game: { id: '7' } },
      { height: 16, kind: 'GAME_TAKEN_OVER', open: true, account: FERDIE, author: FERDIE, game: { id: '7' } },
    ])
  })

  test('checks conditions across games, at the finalized block unless told otherwise', async () => {
    const conditions = [
      { game: 7, key: 'gil', is: 'GTE', int32: 250 },
      { game: 7, key: 'gil', is: 'LT', int32: 250 },
      { game: 0, key: 'rank', is: 'EQ', value: 'sergeant' },
      { game: 0, key: 'rank', is: 'GT', int32: 0 },
      { game: 1, scope: 'WORLD', key: 'Kills', is: 'NE', int32: 4 },
      { game: 7, route: 'INTERNAL', key: 'flags', is: 'EXISTS' },
      { game: 7, key: 'flags', is: 'ABSENT' },
      { game: 7, key: 'flags', is: 'NE', int32: 1 },
    ]
    const text =
      'query ($p: Address!, $c: [Condition!]!, $at: At) { check(player: $p, conditions: $c, at: $at) { passed results values { int32 } block { height } } }'
    const verdict = await get(text, { p: player1, c: conditions, at: { height: 4 } })
    expect(verdict).toMatchObject({ passed: false, results: [true, false, true, false, true, true, true, false] })
    expect([verdict.values[0], verdict.values[6]]).toEqual([{ int32: 250 }, null])
    expect(await get(text, { p: player1, c: [conditions[5]] })).toMatchObject({
      passed: true,
      block: { height: node.heads.finalized.height },
    })
    expect(await failure(text, { p: player1, c: [{ game: 7, key: 'gil', is: 'GT', value: 'x' }] })).toMatch(
      /^BAD_INPUT conditions\[0\]: GT needs int32/,
    )
  })

  test('gives any past state in SQL', async () => {
    for (const height of range(0, 30)) {
      const [{ count }] = await service.database.query(
        'select count(*)::integer from analytics.entries_at($1::integer)',
        [height],
      )
      expect(count, `block ${height}`).toBe(truthAt(node.recording, height).entries.size)
    }
    const [row] = await service.database.query(
      "select value_int from analytics.entries_at((select time from analytics.blocks where height = 7)) where key_text = 'Wrap'",
    )
    expect(row).toEqual({ value_int: -2147483648 })
    const texts = await service.database.query(
      'select key_text, value_text from analytics.changes where height = 11 and position in (1, 4, 9) order by position',
    )
    expect(texts).toEqual([
      { key_text: null, value_text: null },
      { key_text: null, value_text: null },
      { key_text: '竜🐉', value_text: '勝利' },
    ])
  })

  test('names the cause of bad input, under a stable code', async () => {
    const genesis = node.recording.block(0).hash
    const unknown = `0x${'ab'.repeat(32)}`
    const feedAfter = (height: number, chain = genesis) =>
      `{ feed(after: "${encodeCursor(chain, { kind: 'feed', height, hash: unknown, place: 0 })}") { cursor } }`
    const { cursor } = await get('{ history(first: 1) { cursor } }')
    const cases: [string, RegExp][] = [
      [`{ player(address: "${BOB.slice(0, -1)}x") { game } }`, /^BAD_ADDRESS/],
      ['{ world(game: -1) { game } }', /^BAD_GAME_ID .*-1 is not a game id/],
      ['{ world(game: 4294967296) { game } }', /^BAD_GAME_ID/],
      ['{ world(game: 1, keys: [{hex: "0x1"}]) { game } }', /^BAD_KEY/],
      ['{ world(game: 1, at: {height: -1}) { game } }', /^BAD_HEIGHT/],
      [
        '{ world(game: 1, at: {height: 31}) { game } }',
        /^BLOCK_NOT_INDEXED There is no block 31. The index has blocks 0 to 30/,
      ],
      ['{ leaderboard(game: 7, key: "gil", at: {height: 31}) { rank } }', /^BLOCK_NOT_INDEXED/],
      ['{ world(game: 1, at: {hash: "0x12"}) { game } }', /^BAD_HASH/],
      ['{ world(game: 1, at: {time: "2024-02-31T00:00:00Z"}) { game } }', /^BAD_INPUT .*is not a time/],
      ['{ world(game: 1, at: {height: 1, finalized: true}) { game } }', /^BAD_INPUT `at` takes at most one/],
      ['{ entries(first: 0) { hasMore } }', /^BAD_INPUT `first`/],
      [`{ entries(filter: {games: [${range(0, 1000)}]}) { hasMore } }`, /^LIMIT_EXCEEDED .*filter_size/],
      ['{ feed(after: "nonsense") { cursor } }', /^BAD_CURSOR/],
      [`{ feed(after: "${cursor}") { cursor } }`, /^BAD_CURSOR .*`history`/],
      [feedAfter(3), /^CURSOR_EXPIRED/],
      [feedAfter(300, unknown), /^CURSOR_EXPIRED .*another chain/],
    ]
    for (const [text, expected] of cases) expect(await failure(text), text.slice(0, 80)).toMatch(expected)
    useQuickClock(GENTLE_SPEED)
    expect(await failure(feedAfter(300))).toMatch(/^CURSOR_AHEAD/)
    const { errors } = service.subscribe('subscription { feed(after: "nonsense") { kind } }')
    await eventually(() => expect(errors[0].extensions.code).toBe('BAD_CURSOR'))
  })
})
