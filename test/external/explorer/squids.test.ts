import { expect, test } from 'vitest'
import { squidsFor } from '../../squids/ink/config'
import { BOB, contractsChain, GUILD, saying } from '../../squids/ink/contracts-chain'
import { ALICE, CODE, create, instantiated } from '../../squids/ink/contracts-chain'
import { guildMetadata } from '../../squids/ink/guild'
import { scratchDirectory, scratchIndex, scratchService } from '../../support/scratch'
import { scratchSquid } from '../../support/squid'
import { inspect, until, useBrowser } from './browser'
import { click, panel, rowsOf } from './page'

const open = useBrowser()

/** Fills its tables in block 1, and fails in block 2. */
const ZOO = {
  schema: `
    enum Diet { MEAT PLANTS }
    type Spot { x: Int!  next: Spot  pen: Pen }
    type Coins { amount: BigInt! }
    type Apples { amount: BigInt  kinds: [Diet!]! }
    union Fee = Coins | Apples
    type Pen @entity(listQueryName: "allPens") { id: ID!  beasts: [Beast!] @derivedFrom(field: "pen")  keeper: Keeper @derivedFrom(field: "pen") }
    type Keeper @entity { id: ID!  pen: Pen! @unique }
    type Beast @entity {
      id: ID!  pen: Pen!  weight: BigInt!  share: Float  diet: Diet!  isTame: Boolean!  born: DateTime  tag: Bytes
      note: String  extra: JSON  scores: [Int!]  spot: Spot  fees: [Fee!]
    }`,
  code: `
    import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
    const { Pen, Keeper, Beast, Spot, Coins, Apples } = model
    export default defineSquid({
      name: 'city-zoo',
      prefix: 'Zoo',
      processor: new SubstrateBatchProcessor().includeAllBlocks(),
      async handle({ blocks, store }) {
        const heights = blocks.map(({ header }) => header.height)
        if (heights.includes(2)) throw new Error('The <b>lion</b> is out')
        if (!heights.includes(1)) return
        const [north, south] = [new Pen({ id: 'north & %41' }), new Pen({ id: 'south' })]
        await store.insert([north, south])
        await store.insert(new Keeper({ id: 'kim', pen: north }))
        const plain = (id) => ({ id, pen: south, weight: 1n, diet: 'PLANTS', isTame: true })
        await store.insert(Array.from({ length: 30 }, (_, n) => new Beast(plain('b' + (10 + n)))))
        await store.insert(new Beast({
          id: 'a', pen: north, weight: 2n ** 100n, share: 1.25e-9, diet: 'MEAT', isTame: false, born: new Date(0),
          tag: Buffer.alloc(100, 0xab), note: '<img src=x>', extra: { a: [1, null] }, scores: [1, 2],
          spot: new Spot({ x: 1, next: new Spot({ x: 2 }), pen: 'south' }),
          fees: [new Coins({ amount: 10n ** 30n }), new Apples({ amount: 3n, kinds: ['PLANTS'] })],
        }))
      },
    })`,
}

test('squids show their heights and failures, and their entities whatever the schema', async () => {
  const forge = contractsChain(14)
  const call: [string, object] = ['Contracts.instantiate', { codeHash: CODE, data: create('All for one', 5n) }]
  forge.add({ calls: [{ by: ALICE, call, events: [instantiated(ALICE, GUILD)] }] })
  forge.add({ calls: [saying(BOB, GUILD, 'hello')] })
  forge.add({})
  const squids = [
    ...scratchSquid(ZOO).settings.squids,
    ...squidsFor([{ address: GUILD, metadata: [guildMetadata(5)] }]),
  ]
  const { service } = await scratchIndex(
    forge.save(`${scratchDirectory()}/chain.jsonl.gz`),
    {},
    { settings: { squids } },
  )

  const page = await open(service.url)
  const cell = (heading: string) => page.locator(`td[data-heading=${heading}]`).first()
  const ids = () => page.locator('td[data-heading=id]').allInnerTexts()
  await click(page, 'Squids')
  await until(() => rowsOf(page, 'All squids')).toEqual([
    expect.stringMatching(/^city-zoo Failed #1 2 In block 2: .*The <b>lion<\/b> is out ZooPen ZooKeeper ZooBeast$/),
    expect.stringMatching(/^contracts Following #3 0 Contract /),
  ])
  await inspect(page, 'squids')

  await click(page, 'ZooBeast')
  await until(ids).toHaveLength(25)
  expect(await page.getByRole('status').innerText()).toContain('This squid has failed. Its rows are those of block 1.')
  expect((await rowsOf(page, 'ZooBeast'))[0]).toMatch(
    /^a north & %41 1,267,650,600,228,229,401,496,703,205,376 1.25e-9 MEAT false 1 Jan 1970.* 0xabab\w+… <img src=x> \{"a":\[1,null\]\} \[1,2\] /,
  )
  const json = async (heading: string) => JSON.parse((await cell(heading).locator('pre').textContent())!)
  expect(await json('spot')).toEqual({ x: 1, next: { x: 2, next: null, pen: null }, pen: { id: 'south' } })
  expect(await json('fees')).toEqual([
    { __typename: 'Coins', Coins_amount: String(10n ** 30n) },
    { __typename: 'Apples', Apples_amount: '3', kinds: ['PLANTS'] },
  ])
  await inspect(page, 'squid entities')

  await page.getByRole('button', { name: 'GraphQL' }).click()
  const shown = page.locator('article', { hasText: 'query ZooBeasts' }).locator('pre').first()
  expect((await service.query(await shown.innerText())).zooBeasts).toHaveLength(26)
  await page.keyboard.press('Escape')

  await panel(page, 'ZooBeast').getByRole('button', { name: 'Next' }).click()
  await until(ids).toEqual(['b34', 'b35', 'b36', 'b37', 'b38', 'b39'])
  await page.goBack()
  await click(page, 'north & %41')
  await until(() => rowsOf(page, 'ZooPen')).toEqual(['north & %41 Show kim'])
  await click(page, 'Show')
  await until(ids).toEqual(['a'])

  await click(page, 'Squids')
  await click(page, 'ContractCall')
  await until(() => cell('args').innerText()).toContain('hello')
  await inspect(page, 'ink calls')
  await cell('contract').getByRole('link').click()
  await until(() => cell('callCount').innerText()).toBe('1')
  await inspect(page, 'ink contract')

  const without = await scratchService({ database: service.testDatabase, index: false })
  for (const [url, words] of [
    [`${service.url}/squids/nobody`, 'no such squid'],
    [`${service.url}/squids/city-zoo/Nothing`, 'no such entity'],
    [`${service.url}/squids/city-zoo/ZooPen?id=west`, 'There is no ZooPen whose id is “west”'],
    [`${service.url}/squids/city-zoo/ZooBeast?field=note&id=a`, 'no relation named “note”'],
    [`${without.url}/squids/city-zoo`, 'started without this squid'],
  ])
    await (await open(url)).getByText(words).waitFor()
})
