// The hook in Chromium, under React's development build, which warns of an unstable snapshot.
import { existsSync } from 'node:fs'
import { buildSync } from 'esbuild'
import { Metasave } from 'metasave-indexer/client'
import { useLiveView } from 'metasave-indexer/client/react'
import { type Browser, chromium } from 'playwright-core'
import { createElement } from 'react'
import { renderToString } from 'react-dom/server'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../../src/package'
import { Writer } from '../../../src/writer'
import { startWire } from '../../sdk/wire'
import { eventually } from '../../support/client'
import { startTestDev, type TestDev } from '../../support/dev'

const APP = `
import { Fragment, StrictMode, useEffect } from 'react'
import { createRoot } from 'react-dom/client'
import { Metasave, memoryStorage } from 'metasave-indexer/client'
import { useLiveView } from 'metasave-indexer/client/react'

const metasave = new Metasave({ url: window.api, retry: { maxMs: 100 } })
const live = metasave.live.bind(metasave)
Object.assign(window, { views: [], shown: [], told: [] })
metasave.live = (...args) => views[views.push(live(...args)) - 1]

function World({ filter, label }) {
  const onChange = ({ value }) => told.push(label + value?.int32)
  const { entries, state, error } = useLiveView(metasave, filter && { ...filter }, { onChange, storage: memoryStorage() })
  const values = entries.map(({ value }) => value.int32).sort().join()
  useEffect(() => void shown.push(values), [entries])
  return <p>{[state, values, error?.code].filter(Boolean).join(' ')}</p>
}

const root = createRoot(document.body.appendChild(document.createElement('div')))
const Mode = window.isStrict ? StrictMode : Fragment
window.show = (filter, label = '') => root.render(<Mode><World filter={filter} label={label} /></Mode>)
window.unmount = () => root.unmount()`

let dev: TestDev
let writer: Writer
let browser: Browser

beforeAll(async () => {
  dev = await startTestDev({ finalityMs: 50 })
  writer = await Writer.connect({ rpc: dev.rpcUrl, account: 'Alice' })
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? ['/usr/bin/chromium'].find(existsSync) })
})
afterAll(async () => {
  await Promise.all([browser.close(), writer.close()])
  await dev.close()
})

test.each([false, true])('a component follows the chain, and closes its views (StrictMode: %s)', async (isStrict) => {
  const [page, wire] = [await browser.newPage(), await startWire(dev.url)]
  onTestFinished(() => page.close().then(wire.close))
  const complaints: string[] = []
  page.on('pageerror', ({ message }) => complaints.push(message))
  page.on('console', (line) => line.text().startsWith('Warning') && complaints.push(line.text()))
  await page.goto(`${dev.url}/healthz`)
  await page.evaluate(`Object.assign(window, ${JSON.stringify({ api: wire.url, isStrict })}), null`)
  const { outputFiles } = buildSync({
    stdin: { contents: APP, loader: 'jsx', resolveDir: packagePath() },
    jsx: 'automatic',
    bundle: true,
    write: false,
  })
  await page.evaluate(outputFiles[0].text)

  const [a, b] = [`a${isStrict}`, `b${isStrict}`]
  const set = (value: number) => writer.batch([a, b].map((key) => ({ op: 'set', game: 0, key, value })))
  const show = (filter: object | null, label = '') => page.evaluate(`show(${JSON.stringify(filter)}, '${label}')`)
  const reads = (text: string) => eventually(async () => expect(await page.textContent('p')).toBe(text))
  const openViews = () => page.evaluate(`views.filter(({ state }) => state !== 'closed').length`)

  await show({ keys: [a, b] })
  await reads('live')
  await set(1)
  await reads('live 1,1')
  await show({ keys: [a, b] }, 'newer ')
  await set(2)
  await reads('live 2,2')
  expect(await page.evaluate('shown.filter(Boolean)')).toEqual(['1,1', '2,2'])
  expect(await page.evaluate('told')).toEqual(['1', '1', 'newer 2', 'newer 2'])
  expect(await page.evaluate('views.length')).toBe(isStrict ? 2 : 1)

  wire.setDown(true)
  await reads('reconnecting 2,2 UNREACHABLE')
  await set(3)
  wire.setDown(false)
  await reads('live 3,3')

  await show({ keys: [a] })
  await reads('live 3')
  expect(await openViews()).toBe(1)
  await show({ players: ['nobody'] })
  await eventually(async () => expect(await page.textContent('p')).toMatch(/^closed BAD_/))
  await show(null)
  await reads('closed')
  await show({ keys: [b] })
  await reads('live 3')
  await page.evaluate('unmount()')
  await eventually(async () => expect(await openViews()).toBe(0))
  expect(complaints).toEqual([])
})

test('on a server it renders as connecting', () => {
  const metasave = new Metasave(dev.url)
  const World = () => useLiveView(metasave, { games: [0] }).state
  expect(renderToString(createElement(World))).toBe('connecting')
})
