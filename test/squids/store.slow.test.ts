import { describe, expect, test } from 'vitest'
import { eventually } from '../support/client'
import { DATABASE_KINDS, queryAt } from '../support/database'
import { scratchDatabase, scratchIndex, scratchRecording } from '../support/scratch'
import { dumpSchema, scratchSquid, squidsReach } from '../support/squid'
import { kill, kills } from './samples'

const onPostgres = test.runIf(DATABASE_KINDS.includes('postgres'))

const FIELDS = `id: ID!  order: String @unique  int: Int  float: Float  big: BigInt  flag: Boolean  time: DateTime
  bytes: Bytes  json: JSON  place: Spot`

/** A list sends `Slow` through TypeORM, and `Quick` goes as arrays. Block 2 moves, removes and restores rows. */
const TWINS = {
  schema: `type Spot { at: BigInt }
    type Quick @entity { ${FIELDS}  next: Quick }
    type Slow @entity { ${FIELDS}  next: Slow  list: [Int] }`,
  code: String.raw`
    const odd = {
      order: ['', 'NULL', ' a,"b" \\ {c} (d)\n', '😀'],
      int: [0, -(2 ** 31)],
      float: [1 / 3, 1e-300, 1e300, -0, NaN, Infinity],
      big: [0n, -(2n ** 200n)],
      flag: [false, true],
      time: [new Date(1), new Date('0001-01-01Z'), new Date('9999-12-31T23:59:59.999Z')],
      bytes: [new Uint8Array(), new Uint8Array([9, 0, 92, 34]).subarray(1), Buffer.from('hi')],
      json: [[], [[1], [2, 3]], 'null', '', 0, false, { a: null, b: '\\"' }],
      place: [new model.Spot({ at: 2n ** 70n }), new model.Spot({})],
    }
    const given = Object.entries(odd).flatMap(([field, values]) => [...values, null, undefined].map((value) => ({ [field]: value })))
    export default defineSquid({
      name: 'twins', changes: { games: [1] },
      async handle({ blocks, store }) {
        for (const { header: { height } } of blocks) for (const Twin of [model.Quick, model.Slow]) {
          const rows = (from) => given.map((fields, n) => new Twin({ id: String(from + n), ...fields }))
          if (height === 1) {
            await store.insert([...rows(100), new Twin({ id: 'a', order: 'first', int: 1 })])
            await store.save(new Twin({ id: 'b', order: 'second', int: 2, flag: true, next: { id: 'a' } }))
            await store.save([new Twin({ id: 'a', next: { id: 'b' } }), new Twin({ id: 'b', int: null })])
            for (const row of await store.find(Twin)) await store.save(row)
          } else if (height === 2) {
            await store.save(rows(100).map(({ id }) => new Twin({ id, int: 7 })))
            await store.remove(rows(100))
            await store.insert(rows(101))
            for (const [id, order] of [['a', 'aside'], ['b', 'first'], ['a', 'second']]) await store.save(new Twin({ id, order, next: null }))
            await store.remove(Twin, 'b')
          }
        }
      },
    })`,
}

describe.each(DATABASE_KINDS)('on %s', (kind) => {
  test('odd values are stored as TypeORM stores them, and a fork puts them back as they were', async () => {
    const file = scratchRecording((chain) => {
      const parent = chain.block([kill])
      chain.block([kill])
      chain.block([], { parent })
    })
    const { node, service } = await scratchIndex(file, { from: 1 }, { kind, settings: scratchSquid(TWINS).settings })
    const rowsOf = (table: string) =>
      service.database.query(
        `select (to_jsonb(t) - 'list')::text, json is null as bare from twins.${table} t order by id`,
      )
    const dumps = []
    for (let done = false; !done; done = node.next().done) {
      await service.reach(node.heads)
      await squidsReach(service, node.heads.best.height)
      expect(await rowsOf('quick')).toEqual(await rowsOf('slow'))
      dumps.push(await dumpSchema(service.database, 'twins'))
    }
    await service.reach(node.heads)
    expect(dumps[0].quick).toHaveLength(51)
    expect(dumps[1]).not.toEqual(dumps[0])
    expect(await dumpSchema(service.database, 'twins')).toEqual(dumps[0])
  })

  test('`ILike` knows the capitals of any alphabet', async () => {
    const squid = scratchSquid({
      schema: 'type Word @entity { id: ID!  found: String }',
      code: `import { ILike, Not } from 'typeorm'
        export default defineSquid({
          name: 'words', changes: { games: [1] },
          async handle({ store }) {
            await store.save(['ÉCLAIR', 'éclat', 'eclipse', 'Ωmega'].map((id) => new model.Word({ id })))
            for (const id of [ILike('éCL%'), ILike('ω_EGA'), Not(ILike('%É%'))]) {
              const words = await store.find(model.Word, { where: { id }, order: { id: 'ASC' } })
              await store.save(new model.Word({ id: words[0].id, found: words.map(({ id }) => id).join() }))
            }
          },
        })`,
    })
    const file = scratchRecording((chain) => chain.block([kill]))
    const { service } = await scratchIndex(file, {}, { kind, settings: squid.settings })
    await squidsReach(service, 1)
    expect(await service.query('{ words(where: { id_containsInsensitive: "Écl" }, orderBy: id_ASC) { id } }')).toEqual({
      words: [{ id: 'ÉCLAIR' }, { id: 'éclat' }],
    })
    const { words } = await service.query('{ words(orderBy: id_ASC) { found } }')
    expect(words.map(({ found }: any) => found)).toEqual(['eclipse,Ωmega', 'ÉCLAIR,éclat', null, 'Ωmega'])
  })
})

onPostgres('references are checked by index in a table that was analysed while it was small', async () => {
  const squid = scratchSquid({
    schema: 'type Parent @entity { id: ID! }  type Child @entity { id: ID!  parent: Parent! }',
    code: `export default defineSquid({
      name: 'family', changes: { games: [1] },
      async handle({ blocks, store }) {
        const ids = blocks.flatMap(({ header: { height } }) =>
          Array.from({ length: height === 400 ? 2000 : 1 }, (_, n) => height + '-' + n))
        await store.insert(ids.map((id) => new model.Parent({ id })))
        await store.insert(ids.map((id) => new model.Child({ id, parent: { id } })))
      },
    })`,
  })
  const database = await scratchDatabase('postgres')
  const { node, service } = await scratchIndex(kills(400), { from: 1 }, { database, settings: squid.settings })
  await squidsReach(service, 1)
  await service.database.transaction((sql) => sql.query('analyze family.parent'))
  while (!node.next().done);
  await squidsReach(service, 400)

  // A connection hands in its counts when it ends.
  await service.close()
  const counts = "select n_tup_ins::int as rows, seq_tup_read::int from pg_stat_user_tables where relname = 'parent'"
  await eventually(async () => expect(await queryAt(database.flags[1], counts)).toMatchObject([{ rows: 2400 }]))
  // Scans are the best plan for the first 400 rows. For the last block's they would read two million.
  expect((await queryAt(database.flags[1], counts))[0].seq_tup_read).toBeLessThan(400 ** 2)
})
