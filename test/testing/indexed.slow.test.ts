import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { initProject } from '../../src/squids/init'
import { startTestChain, type TestChainOptions } from '../../src/testing'
import { scratchDirectory } from '../support/scratch'
import { scratchSquid } from '../support/squid'

async function scratchChain(options: TestChainOptions) {
  const chain = await startTestChain(options)
  onTestFinished(() => chain.close())
  return chain
}

test("two chains run one project's squid at once, each into its own tables", async () => {
  const project = scratchDirectory()
  initProject(project)
  const config = join(project, 'metasave.toml')
  const days = ['2030-01-01', '2031-01-01']
  const chains = await Promise.all(days.map((day) => scratchChain({ config, startTime: day })))
  for (const [index, chain] of chains.entries()) {
    await chain.as('Bob').add({ game: 1, key: 'Kills', amount: 1 })
    await chain.indexed()
    const rows = [{ day: days[index], changes: 1 }]
    expect(await chain.query('{ dailyTotals { day changes } }')).toEqual({ dailyTotals: rows })
    expect(await chain.sql('select day, changes from totals.daily_total')).toEqual(rows)
  }
})

test('it waits for a squid that lags, and throws the error of one that fails until a fork undoes the cause', async () => {
  const { directory, file } = scratchSquid({
    schema: 'type Seen @entity { id: ID! }',
    code: `import { existsSync } from 'node:fs'
      export default ({ gate }) => defineSquid({
        name: 'picky',
        timeout: 170,
        changes: { keys: ['Word'] },
        async handle({ blocks, store }) {
          for (const { value } of blocks.flatMap((block) => block.changes)) {
            while (!existsSync(gate)) await new Promise((resolve) => setTimeout(resolve, 10))
            if (String(value) === 'bad') throw new Error('No such word')
            await store.insert(new model.Seen({ id: String(value) }))
          }
        },
      })`,
  })
  const gate = join(directory, 'gate')
  const chain = await scratchChain({ config: false, squids: [{ file, options: { gate } }] })
  const say = (value: string) => chain.as('Alice').set({ game: 0, key: 'Word', value })
  const seen = () => chain.indexed().then(() => chain.sql('select id from picky.seen order by id'))

  await say('first')
  await expect
    .poll(() => chain.indexed({ timeoutMs: 0 }).catch(({ message }) => message), { timeout: 120_000 })
    .toBe('After 0 ms, the squid picky is at block 1 of 2.')
  writeFileSync(gate, '')
  expect(await seen()).toEqual([{ id: 'first' }])

  await chain.holdFinality()
  await say('bad')
  await expect(seen()).rejects.toMatchObject({
    code: 'SQUID_FAILED',
    message: expect.stringMatching(/^The squid picky has failed in block 3: .*No such word/),
  })
  await chain.fork()
  expect(await seen()).toEqual([{ id: 'first' }])
  await say('second')
  expect(await seen()).toEqual([{ id: 'first' }, { id: 'second' }])
})
