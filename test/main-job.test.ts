// The main job from end to end, as a user meets it. The folders hold each part to far more.
import { Metasave } from 'metasave-indexer/client'
import { expect, onTestFinished, test } from 'vitest'
import { clientOf, eventually } from './support/client'
import { startCommand } from './support/command'
import { startTestDev } from './support/dev'
import { scratchDatabase, scratchNode, scratchRecording } from './support/scratch'

test('the command indexes a node, and a query and a subscription follow it through a fork', async () => {
  const kills = (add: number) => [{ game: 1, key: 'Kills', add }]
  const file = scratchRecording((chain) => {
    const parent = chain.finalBlocks(3, () => kills(1))
    chain.block(kills(10))
    chain.block(kills(100), { parent })
    chain.finalize()
  })
  const [node, database] = [await scratchNode(file, { from: 3 }), await scratchDatabase()]
  const command = startCommand(['start', '--rpc', node.url, '--port', '0', ...database.flags])
  onTestFinished(async () => void (await command.stop('SIGKILL')))
  const api = clientOf((await command.says(/GraphQL is at (\S+)\/graphql/))[1])
  const killsAt = async (at: string) =>
    (await api.query(`{ world(game: 1, keys: ["Kills"], at: { ${at} }) { value { int32 } } }`)).world[0].value.int32
  await api.reach(node.heads)
  expect(await killsAt('atLeast: 3')).toBe(3)

  const feed = api.subscribe('subscription { feed(filter: { games: [1] }) { kind changes { value { int32 } } } }')
  onTestFinished(feed.close)
  const story = () => feed.values.map(({ kind, changes }) => [kind, ...changes.map(({ value }: any) => value.int32)])
  await eventually(() => expect(story()).toEqual([['CHANGES']]))
  await api.reach(node.next())
  expect(await killsAt('atLeast: 4')).toBe(13)
  await eventually(() => expect(story()).toHaveLength(2))
  await api.reach(node.next())
  await eventually(() => expect(story()).toHaveLength(4))
  await api.reach(node.next())
  await eventually(() => expect(story()).toHaveLength(5))

  expect(story()).toEqual([['CHANGES'], ['CHANGES', 13], ['RETRACTED', 3], ['CHANGES', 103], ['FINALIZED']])
  expect([await killsAt('height: 2'), await killsAt('height: 4')]).toEqual([2, 103])
  expect(await command.stop()).toMatchObject({ status: 0 })
})

test("a write to the development chain reaches the SDK's live view, and a fork takes it back", async () => {
  const dev = await startTestDev({ idleBlockMs: 0 })
  const view = new Metasave({ url: dev.url }).live({ games: [0] })
  onTestFinished(async () => (view.close(), dev.close()))
  const season = () => view.entry({ game: 0, key: 'Season' })?.value.text

  await dev.as('Alice').set({ game: 0, key: 'Season', value: 'autumn' })
  await eventually(() => expect(season()).toBe('autumn'))
  await dev.holdFinality()
  await dev.as('Alice').set({ game: 0, key: 'Season', value: 'winter' })
  await eventually(() => expect(season()).toBe('winter'))
  await dev.fork()
  await eventually(() => expect(season()).toBe('autumn'))
})
