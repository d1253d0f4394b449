import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { apiSettings } from '../../src/api/settings'
import { eventually } from '../support/client'
import { createTestDatabase, type TestDatabase } from '../support/database'
import { fixture, startTestNode, type TestNode } from '../support/node'
import { startTestService, type TestService } from '../support/service'
import { truthAt } from '../support/truth'
import type { Kit, Told, View, ViewOptions } from './kit'
import { startWire } from './wire'

const SEED = Number(process.env.SEED ?? 1)

function seeded(seed: number): () => number {
  return () => (seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0) / 2 ** 32
}

/** What a game that knew only its callbacks would hold. Each must start from where the one before left off. */
function replay(told: Told[]): Map<string, string> {
  const entries = new Map<string, string>()
  for (const update of told) {
    expect(update.previous, `before ${JSON.stringify(update)}`).toBe(entries.get(update.id) ?? null)
    if (update.value === null) entries.delete(update.id)
    else entries.set(update.id, update.value)
  }
  return entries
}

/** The changes that stand, once each retraction has taken back the last one told. */
function storyOf(told: Told[]): string[] {
  const story: string[] = []
  for (const { cause, change } of told) {
    if (cause === 'change') story.push(change!)
    else if (cause === 'retraction') expect(story.pop()).toBe(change)
  }
  return story
}

const reaches = (view: View, entries: Map<string, string>) =>
  eventually(async () => expect(await view.entries()).toEqual(entries))
const hasBeen = (view: View, state: string) => eventually(() => expect(view.states).toContain(state))

export function liveViewSuite(kits: Kit[]): void {
  const scratch = mkdtempSync(join(tmpdir(), 'metasave-views-'))
  const closers: (() => unknown)[] = []
  let node: TestNode
  let database: TestDatabase
  let service: TestService
  /** Of another chain, and asking for an API key. */
  let other: { node: TestNode; service: TestService }

  async function watch(kit: Kit, options: Partial<ViewOptions> = {}, wire?: Awaited<ReturnType<typeof startWire>>) {
    wire ??= await startWire(options.url ?? service.url)
    const view = await kit.view({ ...options, url: wire.url })
    closers.push(view.close, wire.close)
    return { kit, view, wire }
  }
  const truth = ({ recording, heads }: TestNode) => truthAt(recording, heads.best.hash).entries

  beforeAll(async () => {
    node = await startTestNode(fixture('random'), { from: 0 })
    database = await createTestDatabase()
    service = await startTestService({ rpc: node.url, database })
    await service.reach(node.heads)
    const otherNode = await startTestNode(fixture('release-2022'), { from: 11 })
    const settings = { api: apiSettings.parse({ keys: ['sesame'] }) }
    other = { node: otherNode, service: await startTestService({ rpc: otherNode.url, settings }) }
  })

  afterAll(async () => {
    for (const close of closers) await close()
    await Promise.all([service.close(), other.service.close()])
    await Promise.all([node.close(), other.node.close(), database.drop()])
    rmSync(scratch, { recursive: true })
  })

  test(`on random, through cuts and restarts, views equal the storage and tell one story (SEED=${SEED})`, async () => {
    const random = seeded(SEED)
    const watchers = await Promise.all(kits.map((kit) => watch(kit)))
    const narrow = await Promise.all(
      kits.map((kit) => watch(kit, { filter: { scope: 'WORLD' }, finality: 'FINALIZED' })),
    )
    const late: typeof watchers = []
    for (const { view } of [...watchers, ...narrow]) await hasBeen(view, 'live')
    for (const [index, { wire }] of [...watchers, ...narrow].entries()) {
      const sizes = seeded(SEED + index + 1)
      // Mostly within a few messages, and now and then after enough for any backlog.
      wire.bytesUntilCut = () => (sizes() < 0.25 ? 2_000_000 : Math.ceil(sizes() * 20_000))
      wire.cut()
    }

    const { steps } = node.recording
    for (let step = 1; step < steps.length; step++) {
      node.next()
      const next = steps[step + 1]?.best
      const isBeforeFork = next && node.recording.ancestor(next, steps[step].best.height) !== steps[step].best
      if (isBeforeFork || random() < 0.1) await service.reach(node.heads)
      // Every client holds the branch that is about to be lost, and some will sleep through the fork.
      if (isBeforeFork) for (const { view } of watchers) await reaches(view, truth(node))
      for (const { wire } of [...watchers, ...narrow]) if (random() < 0.1) wire.cut()
      if (step % 120 === 0) {
        await service.close()
        service = await startTestService({ rpc: node.url, database })
        for (const { wire } of [...watchers, ...narrow, ...late]) wire.target = service.url
        if (late.length === 0) late.push(...(await Promise.all(kits.map((kit) => watch(kit)))))
      }
    }
    await service.reach(node.heads)

    const history: string[] = []
    for (let page: any = { hasMore: true }; page.hasMore; history.push(...page.changes.map(({ id }: any) => id))) {
      const text =
        'query ($after: Cursor) { history(fromHeight: 1, first: 1000, after: $after) { cursor hasMore changes { id } } }'
      page = (await service.query(text, { after: page.cursor })).history
    }
    expect(history.length).toBeGreaterThan(300)
    for (const { kit, view, wire } of watchers) {
      await eventually(() => expect(storyOf(view.told), kit.name).toEqual(history))
      expect(await view.entries(), kit.name).toEqual(truth(node))
      expect(replay(view.told), kit.name).toEqual(truth(node))
      expect(view.told.filter(({ cause }) => cause === 'retraction').length, kit.name).toBeGreaterThan(20)
      expect(wire.cuts, kit.name).toBeGreaterThan(0)
      expect(wire.streams === 0, kit.name).toBe(kit.isPollOnly === true)
    }
    for (const { view } of late) await eventually(() => expect(replay(view.told)).toEqual(truth(node)))
    const finalWorld = [...truthAt(node.recording, node.heads.finalized.hash).entries].filter(([id]) =>
      id.includes('world'),
    )
    for (const { view } of narrow) {
      await eventually(() => expect(replay(view.told)).toEqual(new Map(finalWorld)))
      expect(view.told.map(({ cause }) => cause)).not.toContain('retraction')
    }
    for (const { view } of [...watchers, ...narrow, ...late]) await view.close()
  }, 600_000)

  async function playToEnd() {
    await service.reach(node.next(Infinity))
  }

  describe.concurrent.each(kits)('$name', (kit) => {
    beforeAll(playToEnd)
    const directory = () => mkdtempSync(join(scratch, 'view-'))

    test('starts from its stored copy, offline too, and replaces a damaged one', async () => {
      const options = { directory: directory() }
      const { view: first, wire } = await watch(kit, options)
      await reaches(first, truth(node))
      await first.close()

      wire.setDown(true)
      const { view: second } = await watch(kit, options, wire)
      await hasBeen(second, 'reconnecting UNREACHABLE')
      expect(replay(second.told)).toEqual(truth(node))
      wire.setDown(false)
      await hasBeen(second, 'live')
      expect(second.told).toHaveLength(truth(node).size)
      await second.close()

      const [file] = readdirSync(options.directory)
      const stored = JSON.parse(readFileSync(join(options.directory, file), 'utf8'))
      writeFileSync(join(options.directory, file), JSON.stringify({ ...stored, cursor: 'nonsense', entries: [] }))
      await reaches((await watch(kit, options, wire)).view, truth(node))
    })

    test('takes a snapshot when its cursor has expired, and tells only the difference', async () => {
      const { view, wire } = await watch(kit, { apiKey: 'sesame' })
      await reaches(view, truth(node))
      wire.target = other.service.url
      wire.cut()
      // Block 11 holds keys that are empty, hold a NUL, or are not UTF-8.
      await eventually(() => expect(replay(view.told)).toEqual(truth(other.node)))
      expect(await view.entries()).toEqual(truth(other.node))
      expect(view.told.filter(({ value, previous }) => value === previous)).toEqual([])
    })

    test('closes for good on a wrong key or a bad filter', async () => {
      await hasBeen((await watch(kit, { url: other.service.url, apiKey: 'wrong' })).view, 'closed UNAUTHENTICATED')
      await hasBeen((await watch(kit, { filter: { players: ['nobody'] } })).view, 'closed BAD_ADDRESS')
    })
  })

  test('a view outlasts a server that lags, a firewall that refuses streams, and a connection that goes mute', async () => {
    await playToEnd()
    const behind = await startTestNode(fixture('random'), { from: 5 })
    const lagging = await startTestService({ rpc: behind.url })
    closers.push(lagging.close, behind.close)
    await lagging.reach(behind.heads)
    const streaming = kits.filter((kit) => !kit.isPollOnly)

    const patient = await Promise.all(kits.map((kit) => watch(kit, { timeoutMs: 120_000 })))
    // In real time: the C# kit is another process, whose clock cannot be hurried.
    const impatient = await Promise.all(kits.map((kit) => watch(kit, { timeoutMs: 3000 })))
    for (const { view, wire } of [...patient, ...impatient]) {
      await reaches(view, truth(node))
      wire.target = lagging.url
      wire.cut()
    }
    const walled = await Promise.all(
      streaming.map(async (kit) =>
        watch(kit, {}, Object.assign(await startWire(lagging.url), { refusesStreams: true })),
      ),
    )
    const deaf = await Promise.all(streaming.map((kit) => watch(kit, { url: lagging.url, timeoutMs: 3000 })))
    for (const { wire } of deaf) {
      await eventually(() => expect(wire.streams).toBeGreaterThan(0))
      wire.mute()
    }

    for (const { view } of patient) await hasBeen(view, 'reconnecting CURSOR_AHEAD')
    for (const { view } of impatient) await reaches(view, truth(behind))
    for (const { wire } of walled) await eventually(() => expect(wire.streams).toBeGreaterThan(1))
    behind.next(Infinity)
    for (const { view } of [...impatient, ...walled, ...deaf]) await reaches(view, truth(node))
    for (const { view } of patient) {
      await eventually(() => expect(view.states.at(-1)).toBe('live'))
      expect(view.told).toHaveLength(truth(node).size)
    }
    for (const { view } of [...walled, ...deaf])
      expect(view.states.filter((state) => state.startsWith('closed'))).toEqual([])
  })
}
