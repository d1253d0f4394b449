import { appendFileSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core'
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest'

const PATIENCE_MS = Number(process.env.PATIENCE_MS ?? 90_000)
/** The first is much the quicker, since it draws no window around each page. */
const BROWSERS = ['/usr/bin/chromium-headless-shell', '/usr/bin/chromium']
const WIDE = { width: 1280, height: 800 }
const NARROW = { width: 390, height: 740 }

export const until = <Value>(read: () => Value) => expect.poll(read, { timeout: PATIENCE_MS })

/**
 * Starts Chromium for this file's tests. Gives the function that opens a page, whose test fails on any complaint.
 * With EXPLORER_QUERIES set to a file, each GraphQL request is added to it.
 */
export function useBrowser() {
  let browser: Browser
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? BROWSERS.find(existsSync) })
  })
  afterAll(() => browser.close())

  return async function open(
    url: string,
    { expected, ...options }: BrowserContextOptions & { expected?: RegExp } = {},
  ) {
    const page = await browser.newPage({ viewport: WIDE, locale: 'en-GB', timezoneId: 'UTC', ...options })
    page.setDefaultTimeout(PATIENCE_MS)
    const complaints: string[] = []
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()))
    page.on('pageerror', (error) => complaints.push(error.message))
    page.on('dialog', (dialog) => complaints.push(`A dialog: ${dialog.message()}`))
    page.on('request', (request) => {
      const asked = new URL(request.url())
      const { EXPLORER_QUERIES: log } = process.env
      if (log && asked.pathname === '/graphql' && request.method() === 'POST')
        appendFileSync(log, `${request.postData()}\n`)
      if (asked.protocol !== 'data:' && asked.origin !== new URL(url).origin) complaints.push(`Another host: ${asked}`)
    })
    onTestFinished(async () => {
      await page.close()
      expect(complaints.filter((complaint) => !expected?.test(complaint))).toEqual([])
    })
    await page.goto(url)
    return page
  }
}

/** The cells that reach past their table's frame, or whose content reaches past them. */
function outOfSight(cells: Element[]): string[] {
  const right = (element: Element) => element.getBoundingClientRect().right
  return cells
    .filter((cell) => right(cell) > right(cell.closest('.table')!) + 1 || cell.scrollWidth > cell.clientWidth + 1)
    .map((cell) => `${cell.getAttribute('data-heading')} at ${innerWidth} px: ${cell.textContent}`)
}

/** Checks that the view has loaded whole, and fits both screens. With SCREENSHOTS set to a folder, leaves pictures there. */
export async function inspect(page: Page, name: string): Promise<void> {
  await until(() => page.locator('[aria-busy=true]').count()).toBe(0)
  expect(await page.locator('.failure').allInnerTexts()).toEqual([])
  for (const viewport of [NARROW, WIDE]) {
    await page.setViewportSize(viewport)
    await until(() => page.evaluate(() => document.documentElement.scrollWidth)).toBe(viewport.width)
    const cut = await page
      .locator('nav, .value .number')
      .evaluateAll((all) => all.filter((one) => one.scrollWidth > one.clientWidth).map((one) => one.textContent))
    expect(cut, `menus and numbers that are cut short at ${viewport.width} px`).toEqual([])
    await until(() => page.locator('.table td').evaluateAll(outOfSight)).toEqual([])
    for (const colorScheme of process.env.SCREENSHOTS ? (['dark', 'light'] as const) : []) {
      await page.emulateMedia({ colorScheme })
      const file = `${name.replace(/\W+/g, '-').slice(0, 60)}-${viewport.width}-${colorScheme}.png`
      await page.screenshot({ path: join(process.env.SCREENSHOTS!, file), fullPage: true })
    }
  }
}
