// What the tests do on a page, and read from it.
import type { Locator, Page } from 'playwright-core'
import { expect } from 'vitest'
import { until } from './browser'

export const panel = (page: Page, name: string) => page.getByRole('region', { name, exact: true })

/** Each row of a panel's table, with single spaces between its words. */
export async function rowsOf(page: Page, name: string): Promise<string[]> {
  const rows = await panel(page, name).locator('.table tbody tr').allInnerTexts()
  return rows.map((row) => row.replace(/\s+/g, ' ').trim())
}

export const hasRow = (page: Page, name: string, row: RegExp | string) =>
  until(() => rowsOf(page, name)).toContainEqual(expect.stringMatching(row))

export const textOf = async (part: Locator) => (await part.allInnerTexts()).join(' ').replace(/\s+/g, ' ')

export const says = (page: Page, words: string | RegExp) => until(() => textOf(page.locator('main'))).toMatch(words)

/** Follows the first link of each name in turn. */
export async function click(within: Page | Locator, ...names: (string | RegExp)[]): Promise<void> {
  for (const name of names) await within.getByRole('link', { name, exact: true }).first().click()
}

export async function search(page: Page, words: string): Promise<void> {
  await page.getByRole('searchbox').fill(words)
  await page.keyboard.press('Enter')
}

/** Shows another URL without loading the page again. */
export const go = (page: Page, path: string) => page.evaluate((to) => history.pushState(null, '', to), path)

/** An address as lists show it. */
export const short = (address: string) => `${address.slice(0, 6)}…${address.slice(-5)}`
