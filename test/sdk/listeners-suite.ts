import { once } from 'node:events'
import { mkdtempSync, readdirSync, rmSync } from 'node:fs'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, onTestFinished, test } from 'vitest'
import { eventually } from '../support/client'
import { GENTLE_SPEED, useQuickClock } from '../support/quick-clock'
import type { Kit, View, ViewOptions } from './kit'

const PAGE = 100

/** The message of a block that sets one key to its height. Block 0 is the snapshot. */
export function messageAt(height: number, more = false) {
  const block = { height, hash: `0x${height}`, time: null, finalized: true }
  const value = Buffer.alloc(4)
  value.writeInt32BE(height)
  const place = { game: 1, player: null, route: 'EXTERNAL', key: { base64: 'aw==' } }
  const change = {
    ...place,
    id: `${height}`,
    operation: 'SET',
    source: 'CALL',
    value: { base64: value.toString('base64') },
    previous: null,
    block,
  }
  const [kind, reset] = height === 0 ? ['SNAPSHOT', true] : ['CHANGES', false]
  return { kind, reset, more, cursor: `${height}`, finalizedHeight: height, block, changes: [change] }
}

/** A server with more blocks than any recording has. A view that has had `liveAt` of them has caught up for once. */
async function startBacklog(blocks: number, liveAt = blocks) {
  const backlog = { url: '', served: 0 }
  const server = createServer(async (request, response) => {
    // A view that closes may cut its request short.
    const body = await text(request).catch(() => null)
    if (body === null) return
    const { query, variables } = JSON.parse(body)
    const answer = (data: object) => response.end(JSON.stringify({ data }))
    if (!query.includes('feed(')) return answer({ status: { ss58Prefix: 42, accountSize: 32 }, standInManifests: [] })
    const from = Number(variables.after ?? -1) + 1
    if (variables.waitMs !== 0 && from === blocks) return
    const to = (backlog.served = Math.min(from + PAGE, blocks))
    const messages = Array.from({ length: to - from }, (_, i) =>
      messageAt(from + i, from + i === to - 1 && to < blocks && to !== liveAt),
    )
    answer({ feed: { cursor: `${to - 1}`, messages } })
  }).on('upgrade', (_request, socket) => socket.destroy())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  backlog.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return backlog
}

export function listenersSuite(kits: Kit[]): void {
  describe.each(kits)('an async listener in $name', (kit) => {
    const heightsOf = (view: View) => view.told.map(({ value }) => Number(value))
    const upTo = (count: number) => Array.from({ length: count }, (_, height) => height)
    async function watch(options: ViewOptions) {
      const view = await kit.view(options)
      onTestFinished(() => view.close())
      return view
    }
    function newDirectory() {
      const directory = mkdtempSync(join(tmpdir(), 'metasave-listeners-'))
      onTestFinished(() => rmSync(directory, { recursive: true }))
      return directory
    }

    test('is called for one update at a time, and the view fetches only so far ahead of it', async () => {
      const backlog = await startBacklog(2000, PAGE)
      const view = await watch({ url: backlog.url, holdsAt: 1 })
      await eventually(() => expect(backlog.served).toBeGreaterThan(1000))
      // Time in which a view that did not wait would go on.
      await sleep(300)
      expect([heightsOf(view), backlog.served]).toEqual([[0], 1100])
      await view.release()
      await eventually(() => expect(heightsOf(view)).toEqual(upTo(2000)))
    })

    test('may wait for the view to be ready, however much there is to catch up on', async () => {
      const view = await watch({ url: (await startBacklog(1500)).url, holdsAt: 1 })
      await eventually(() => expect(view.states).toContain('live'))
      await view.release()
      await eventually(() => expect(heightsOf(view)).toEqual(upTo(1500)))
    })

    test('keeps the stored copy from passing what it has not dealt with', async () => {
      useQuickClock(GENTLE_SPEED)
      const [{ url }, directory] = [await startBacklog(5), newDirectory()]
      const first = await watch({ url, directory, holdsAt: 3 })
      await eventually(() => expect([first.states, first.told.length]).toEqual([['live'], 3]))
      await first.close()
      await first.release()
      expect(readdirSync(directory)).toEqual([])

      const second = await watch({ url, directory, holdsAt: 3 })
      await eventually(() => expect(second.states).toContain('live'))
      await second.release()
      await eventually(() => expect(readdirSync(directory)).toHaveLength(1))
      expect([heightsOf(first), heightsOf(second)]).toEqual([upTo(4), upTo(5)])
    })

    test('closes a strict view by failing, and no other', async () => {
      const [{ url }, directory] = [await startBacklog(5), newDirectory()]
      const strict = await watch({ url, directory, failsAt: 2, strict: true })
      await eventually(() => expect(strict.states).toContain('closed HANDLER_FAILED'))
      await strict.close()
      expect([heightsOf(strict), readdirSync(directory)]).toEqual([[0, 1], []])

      const lenient = await watch({ url, failsAt: 2 })
      await eventually(() => expect(heightsOf(lenient)).toEqual([0, 1, 3, 4]))
    })
  })
}
