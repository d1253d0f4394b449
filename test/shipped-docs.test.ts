import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { posix } from 'node:path'
import { expect, test } from 'vitest'
import { packagePath } from '../src/package'

const { files } = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as { files: string[] }
/** npm adds the first three by itself. */
const SHIPPED = ['README.md', 'LICENSE', 'package.json', ...files.filter((entry) => !entry.startsWith('!'))]
/** A squid's project has folders of these names too. */
const OF_A_SQUID = ['src/', 'src/model', 'test/']
const MADE_BY_USE = /^(node_modules|\.metasave)\//

const exists = (path: string) => existsSync(packagePath(path))
const isShipped = (path: string) =>
  exists(path) && SHIPPED.some((entry) => `${path}/`.startsWith(`${entry}/`) || entry.startsWith(posix.join(path, '/')))

const PAGES = SHIPPED.filter((entry) => entry !== 'lib')
  .flatMap((entry) =>
    statSync(packagePath(entry)).isDirectory()
      ? readdirSync(packagePath(entry), { recursive: true, encoding: 'utf8' }).map((name) => `${entry}/${name}`)
      : entry,
  )
  .map((path) => path.replaceAll('\\', '/'))
  .filter((path) => path.endsWith('.md') && !path.includes('/node_modules/'))
  .map((page) => ({ page, text: readFileSync(packagePath(page), 'utf8') }))

test('every link of a shipped page leads to a shipped file', () => {
  const links = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!\w+:)([^)#]+)[^)]*\)/g)].map(([, link]) => ({
      page,
      path: posix.join(posix.dirname(page), link),
    })),
  )
  expect(links).toContainEqual({ page: 'README.md', path: 'docs/tutorial.md' })
  expect(links.filter(({ path }) => !isShipped(path))).toEqual([])
})

test('a file of ours that a shipped page names is shipped, unless the section or the top of the page says "clone"', () => {
  const named = PAGES.flatMap(({ page, text }) => {
    const sections = text.split(/^(?=##+ )/m)
    const isForClone = (section: string) => /\bclone\b/.test(section)
    return (page !== 'README.md' && isForClone(sections[0]) ? [] : sections)
      .filter((section) => !isForClone(section))
      .flatMap((section) => section.match(/(?<![\w./-])(\.?\w+\/([\w./~-]*\w)?|Dockerfile|compose\.yaml)/g) ?? [])
      .filter((path) => exists(path) && !MADE_BY_USE.test(path) && !OF_A_SQUID.includes(path))
      .map((path) => ({ page, path }))
  })
  expect(named).toContainEqual({ page: 'docs/engines.md', path: 'sdk/unity/package.json' })
  expect(named.filter(({ path }) => !isShipped(path)).map(({ page, path }) => `${page}: ${path}`)).toEqual([])
})

test('every link to a heading finds it', () => {
  const slugOf = (heading: string) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-')
  const headings = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/^#+ (.*)/gm)].map(([, heading]) => `${page}#${slugOf(heading)}`),
  )
  const links = PAGES.flatMap(({ page, text }) =>
    [...text.matchAll(/\]\((?!\w+:)([^)#]*)#([^)]+)\)/g)].map(
      ([, file, slug]) => `${file ? posix.join(posix.dirname(page), file) : page}#${slug}`,
    ),
  )
  expect(links).toContain('docs/deployment.md#backup')
  expect(links.filter((link) => !headings.includes(link))).toEqual([])
})
