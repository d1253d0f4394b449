// Those that need old blocks: reindex, rules and squids.
import { createHash } from 'node:crypto'
import { expect, test, vi } from 'vitest'
import { Sweep } from '../../../src/indexer/sweep'
import { log } from '../../../src/log'
import * as intake from '../../../src/reactions/intake'
import { ruleSettings } from '../../../src/reactions/rule'
import type { Settings } from '../../../src/service/settings'
import { eventually } from '../../support/client'
import { runCommand } from '../../support/command'
import { scratchDatabase, scratchNode, scratchService } from '../../support/scratch'
import type { TestService, TestServiceOptions } from '../../support/service'
import { scratchSquid, squidsReach, squidStates } from '../../support/squid'
import { NOTE_SCHEMA } from '../../squids/samples'
import { keeping, PRUNED, randomChain, sweptTo } from './stage'

vi.spyOn(log, 'info').mockImplementation(() => {})
const warn = vi.spyOn(log, 'warn').mockImplementation(() => {})
const ALICE = '0xd43593c715fdd31c61141abd04a99fd6822c8558854ccde39a5684e7a56da27d'

async function stage(length = 40) {
  const [node, database] = [await scratchNode(randomChain(2, length)), await scratchDatabase()]
  const to = node.heads.finalized.height
  const run = async (settings: Partial<Settings>, options?: TestServiceOptions) => {
    const service = await scratchService({ rpc: node.url, database, serve: false, to, settings, ...options })
    await service.finished.finally(() => service.close())
  }
  const sql = await database.open()
  const firstHeight = async () => (await sql.query('select first_height from store.chain'))[0].first_height
  return { node, database, to, run, sql, firstHeight }
}

test('a backfill prunes as it goes; reindex goes back to a kept block or to the very start', async () => {
  const { node, database, to, run, sql, firstHeight } = await stage()
  const pieces = vi.spyOn(Sweep.prototype, 'takePiece')
  const piecesAtLevel: number[] = []
  vi.mocked(log.info).mockImplementation(((text: string) => {
    if (text.startsWith('Up to date')) piecesAtLevel.push(pieces.mock.calls.length)
  }) as any)
  await run(keeping(5), { to: to - 3 })
  expect(piecesAtLevel[0]).toBeGreaterThan(0)
  await run(keeping(5))
  const state = async () => sql.query('select e::text from analytics.entries e order by 1')
  const before = await state()

  const verified = await runCommand(['verify', '--history', '--rpc', node.url, ...database.flags])
  expect(verified).toMatchObject({
    stderr: expect.not.stringContaining('['),
    status: 0,
    stdout: expect.stringContaining(`from ${to - 4} to ${to}`),
  })
  await expect(run({ from: 10 }, { isReindexing: true })).rejects.toMatchObject({
    ...PRUNED,
    message: expect.stringContaining(`Give a --from of ${to - 2} or more`),
  })
  await run({ from: to - 2 }, { isReindexing: true })
  expect([await firstHeight(), await state()]).toEqual([to - 4, before])
  await run({}, { isReindexing: true })
  expect([await firstHeight(), await state()]).toEqual([0, before])
  expect(await sql.query('select pruned_from from analytics.chain')).toEqual([{ pruned_from: null }])
})

test('a rule holds pruning until it has caught up, and one that comes too late is refused', async () => {
  vi.stubEnv('HOOK_SECRET', `whsec_${createHash('sha256').digest('base64')}`)
  const { node, database, to, run, sql, firstHeight } = await stage()
  // It matches nothing, so nothing is sent.
  const webhook = { url: node.url.replace('ws', 'http'), secretEnv: 'HOOK_SECRET' }
  const rule = (name: string) => ruleSettings.parse({ name, fromHeight: 7, filter: { players: [ALICE] }, webhook })
  await run({ reactions: [rule('old')] })
  await sql.query('update store.reaction_rules set height = 11')
  const steps = vi.spyOn(intake, 'fillOutbox').mockResolvedValue({ fired: [], areLevel: false })
  const settings = { ...keeping(5), reactions: [rule('old')] }
  const service = await scratchService({ rpc: node.url, database, settings })
  await eventually(() => expect(warn).toHaveBeenCalledWith(expect.stringMatching(/waits for the rule old.* block 12/)))
  expect(await firstHeight()).toBe(12)
  steps.mockRestore()
  await sweptTo(service, to - 4)
  await service.close()
  await expect(run({ reactions: [rule('new')] })).rejects.toMatchObject(PRUNED)
})

test('a squid that has failed holds pruning, and one that must start over keeps its tables and stops', async () => {
  const { node, database, to, sql, firstHeight } = await stage(14)
  const code = (version: number, lastGood: number) => `export default defineSquid({
      name: 'notes', version: ${version}, changes: {},
      async handle({ blocks, store }) {
        for (const { header } of blocks) {
          if (header.height > ${lastGood}) throw new Error('not yet')
          await store.insert(new model.Note({ id: String(header.height) }))
        }
      },
    })`
  const squid = scratchSquid({ schema: NOTE_SCHEMA, code: code(1, 3) })
  const start = () => scratchService({ rpc: node.url, database, settings: { ...keeping(5), ...squid.settings } })
  const failure = (service: TestService) =>
    eventually(async () => {
      const [state] = await squidStates(service)
      expect(state.state).toBe('FAILED')
      return state
    })
  vi.spyOn(log, 'error').mockImplementation(() => {})

  let service = await start()
  await sweptTo(service, (await failure(service)).height + 1)
  await service.close()
  expect(await firstHeight()).toBeLessThan(to - 4)
  squid.change({ code: code(1, 1000) })
  service = await start()
  await sweptTo(service, to - 4)
  await squidsReach(service, node.heads.best.height)
  await service.close()
  const notes = await sql.query('select id from notes.note')
  squid.change({ code: code(2, 1000) })
  expect((await failure(await start())).error).toEqual(PRUNED.message)
  expect(await sql.query('select id from notes.note')).toEqual(notes)
})
