import { readFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { VIEWS } from '../../src/api/pages'
import { packagePath } from '../../src/package'
import { scratchProxy } from '../support/proxy'
import { startToy, type ToyServer } from './toy'

let server: ToyServer
beforeAll(async () => void (server = await startToy()))
afterAll(() => server.close())

async function linksOf(page: string, headers = {}): Promise<string[]> {
  const html = await (await fetch(page, { headers: { accept: 'text/html', ...headers } })).text()
  return [...html.matchAll(/(?:src|href)="(?!data:)([^"]*)"/g)].map(([, link]) => link)
}

test.each(['/', '/games', '/games/', '/games/1/keys/EXTERNAL/0x00?at=1/2', '/graphql', '/graphql/', '/no/such/page'])(
  'the page %s finds its files, at the root and under a proxy’s path',
  async (path) => {
    for (const root of [server.url, (await scratchProxy(server.url)).url]) {
      const links = await linksOf(root + path)
      expect(links.length).toBeGreaterThan(2)
      for (const link of links)
        expect((await fetch(new URL(link, root + path), { method: 'HEAD' })).status, link).toBe(200)
    }
  },
)

test.each([
  ['/saves', '/saves/'],
  ['/a/b.c/', '/a/b.c/'],
  ['//other.example', './'],
  ['/a/../b', './'],
  ['/"><script>', './'],
])('under the forwarded prefix %s, the first page looks in %s', async (prefix, root) => {
  expect(await linksOf(server.url, { 'x-forwarded-prefix': prefix })).toContain(`${root}explorer/icon.svg`)
})

test.each([
  ['/nowhere', 'text/html,*/*', 'text/html'],
  ['/nowhere', '*/*', 'application/json'],
  ['/nowhere', 'application/json', 'application/json'],
  ['/api/nowhere', 'text/html,*/*', 'application/json'],
])('the unknown path %s, to a client that accepts %s, is a 404 in %s', async (path, accept, type) => {
  const { headers: home } = await fetch(server.url)
  const { status, headers } = await fetch(server.url + path, {
    headers: { accept, 'if-none-match': home.get('etag')! },
  })
  expect([status, headers.get('content-type')?.split(';')[0]]).toEqual([404, type])
})

test.each([
  ['/blocks/7', 200],
  ['/blocks/7/', 200],
  ['/blocks/7/8', 404],
  ['/alerts/1', 404],
  ['/accounts', 404],
  ['/graphql', 200],
  ['/governance', 200],
  ['/governance/motions/Council-1', 200],
  ['/governance/nothing/1', 404],
])('a browser gets %s with status %d', async (path, status) => {
  for (const method of ['GET', 'HEAD']) {
    const response = await fetch(server.url + path, { method, headers: { accept: 'text/html' } })
    expect([response.status, response.headers.get('content-type')]).toEqual([status, 'text/html; charset=utf-8'])
  }
})

test('the server knows the explorer’s routes, and no others', () => {
  const routes = readFileSync(packagePath('explorer/src/app.tsx'), 'utf8').matchAll(/path="([^"]+)"/g)
  expect(VIEWS).toEqual([...routes].map(([, path]) => path))
})
