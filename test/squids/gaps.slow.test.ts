import { expect, test } from 'vitest'
import { eventually } from '../support/client'
import { scratchDatabase, scratchNode, scratchService } from '../support/scratch'
import { scratchSquid, squidsReach } from '../support/squid'
import { kills, NOTE_SCHEMA } from './samples'

const PROCESSOR = 'processor: new SubstrateBatchProcessor().includeAllBlocks()'

/** A row for each block, with the gap that came before it. */
const noting = (name: string, asks: string) => ({
  schema: NOTE_SCHEMA,
  code: `import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
    export default defineSquid({
      name: '${name}', prefix: '${name.toUpperCase()}', ${asks},
      async handle({ blocks, gap, store }) {
        for (const [place, { header }] of blocks.entries()) {
          const text = gap && place === 0 ? gap.fromHeight + '-' + gap.toHeight : null
          await store.insert(new model.Note({ id: String(header.height), text }))
        }
      },
    })`,
})

test('a squid is told of a gap, or stops at it', async () => {
  const [database, node] = [await scratchDatabase(), await scratchNode(kills(100), { from: 5, prune: 20 })]
  const projects = Object.entries({
    changes: 'changes: { games: [1] }',
    early: `${PROCESSOR}.setBlockRange({ from: 0, to: 3 })`,
    strict: PROCESSOR,
    willing: `${PROCESSOR}, allowGaps: true`,
  }).map(([name, asks]) => scratchSquid(noting(name, asks)))
  const settings = { gaps: 'allow' as const, squids: projects.map(({ file }) => ({ file })) }
  const start = () => scratchService({ rpc: node.url, database, settings })
  const states = async () =>
    (await service.query('{ status { squids { state height error missedBlocks } } }')).status.squids
  const told = (name: string) => service.database.query(`select id, text from ${name}.note where text is not null`)

  let service = await start()
  await squidsReach(service, 5)
  await node.stop()
  node.next(55)
  await node.resume()
  await service.reach(node.heads)
  const [{ toHeight }] = (await service.query('{ status { gaps { toHeight } } }')).status.gaps
  const following = { state: 'FOLLOWING', height: 60, missedBlocks: toHeight - 5 }
  await eventually(async () =>
    expect(await states()).toMatchObject([
      following,
      { ...following, missedBlocks: 0 },
      { state: 'FAILED', height: 5, error: expect.stringMatching(`blocks 6 to ${toHeight}.*allowGaps`) },
      following,
    ]),
  )
  for (const name of ['changes', 'willing'])
    expect(await told(name)).toEqual([{ id: `${toHeight + 1}`, text: `6-${toHeight}` }])

  // By the time that its author allows gaps, the node has pruned the block after this one too.
  while (node.heads.best.height < 90) await service.reach(node.next(10))
  await service.close()
  projects[2].change(noting('strict', `${PROCESSOR}, allowGaps: true`))
  service = await start()
  await eventually(async () => expect((await states())[2]).toMatchObject({ state: 'FOLLOWING', height: 90 }))
  const { missedBlocks } = (await states())[2]
  expect(5 + missedBlocks).toBeGreaterThanOrEqual(69)
  expect(await told('strict')).toEqual([{ id: `${6 + missedBlocks}`, text: `6-${5 + missedBlocks}` }])
  expect(await service.database.query('select count(*)::int from strict.note')).toEqual([{ count: 91 - missedBlocks }])
})
