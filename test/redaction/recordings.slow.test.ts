import { describe, expect, test } from 'vitest'
import { parseAddress } from '../../src/decode/address'
import { lift, redact } from '../../src/indexer/redact'
import { verify } from '../../src/indexer/verify'
import { WITHHELD_DIGITS } from '../../src/redaction/withheld'
import { hexOf } from '../support/chain-builder.mjs'
import { fixture } from '../support/node'
import { scratchDatabase, scratchNode, scratchService } from '../support/scratch'
import { contentsOf, dumpAll } from './dump'
import { everything, partsOf } from './parts'

const sized = (hex: string) => hexOf(Buffer.of((hex.length / 2) << 2)).slice(2) + hex

// `studio` has every wrapper, the scheduler, motions and referenda. `hidden` has writes that only proofs show.
describe.each([
  ['studio', 110],
  ['hidden', 40],
])('with every entry of %s redacted', (name, to) => {
  test('erasing equals indexing anew, nothing is left, and lifting brings all back', async () => {
    const [stored, node] = [await scratchDatabase(), await scratchNode(fixture(name))]
    const settings = { prove: 'every-block' as const }
    const index = async (isReindexing: boolean) => {
      const service = await scratchService({
        rpc: node.url,
        database: stored,
        serve: false,
        to,
        isReindexing,
        settings,
      })
      await service.finished
    }
    await index(false)
    const database = await stored.open()
    const parts = await partsOf(database, node.url)
    const whole = await contentsOf(database)
    const written = await database.query<any>(
      `select distinct game::integer, player, encode(key, 'hex') as key, encode(value, 'hex') as value from analytics.changes
       where length(key) between 3 and 63 and length(value) between 1 and 63 and game < 100`,
    )
    const left = async () => {
      const dump = (await dumpAll(database)).replace(/["\\ ]/g, '')
      const forms = ({ key, value }: any) => [sized(key) + sized(value), `${key},0x${value}]`, `${key}\x01${value}\x01`]
      return written.flatMap(forms).filter((form) => dump.includes(form))
    }
    expect((await left()).length).toBeGreaterThan(20)

    const places = await database.query<any>(
      `select distinct game::float8, null as route, '0x' || encode(key, 'hex') as key, null as player from analytics.changes`,
    )
    const players = await database.query<any>('select distinct player from analytics.changes where player is not null')
    const games = [...new Set(places.map(({ game }) => game))]
    const wanted = [
      // Calls that failed have the same keys in other games.
      ...[...new Set(places.map(({ key }) => key))].flatMap((key) =>
        games.map((game) => ({ ...places[0], game, key })),
      ),
      ...players.map(({ player }) => ({ ...everything, player: parseAddress(player) })),
    ]
    const { redactions } = await redact(parts, wanted)
    expect(await left()).toEqual([])
    expect(await database.query('select distinct value_text from analytics.changes where value is not null')).toEqual([
      { value_text: '[withheld by metasave redact]' },
    ])
    const erased = await contentsOf(database)
    if (name === 'studio') expect(erased['public.preimage'].join()).toContain(WITHHELD_DIGITS)
    expect(await verify(parts)).toMatchObject([{ isEqual: true }, { isEqual: true }])

    await index(true)
    expect(await contentsOf(database)).toEqual(erased)

    const ids = redactions.map(({ id }) => id)
    expect(await lift(parts, ids)).toMatchObject({ lacking: 0 })
    expect(await contentsOf(database)).toEqual(whole)
    await parts.chain.close()
  })
})
