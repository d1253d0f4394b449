import { expect, test } from 'vitest'
import { inspect, until, useBrowser } from './browser'
import { panel } from './page'
import { useIndex } from './services'

const open = useBrowser()
const studio = useIndex('studio', { from: 12 })

test.each([
  ['2-1', 'Succeeded', ['Succeeded', 'Succeeded']],
  ['2-2', 'Succeeded Inner call failed Calls never run', ['Succeeded', 'Failed: Metasave.NotFound', 'Never run']],
  ['2-3', 'Metasave.NotFound Calls rolled back', ['Rolled back', 'Rolled back', 'Rolled back']],
  ['3-2', 'Succeeded Inner call failed', ['Failed: Metasave.NotFound']],
  ['4-1', 'Succeeded Awaiting approval', ['Awaiting approval']],
  [
    '7-1',
    'Succeeded Inner call failed Calls rolled back Calls never run',
    expect.arrayContaining(['Succeeded', 'Failed: Metasave.NotFound', 'Rolled back', 'Never run']),
  ],
])('extrinsic %s shows in its block and on its receipt as "%s"', async (id, signs, calls) => {
  const page = await open(`${studio.service.url}/blocks/${id.split('-')[0]}`)
  const row = panel(page, 'Extrinsics').getByRole('row').filter({ hasText: id })
  const signsIn = async (part: typeof row) => (await part.locator('.signs .badge').allInnerTexts()).join(' ')
  await until(() => signsIn(row)).toBe(signs)
  if (id === '2-2') await inspect(page, 'signs in a block')
  await row.getByRole('link', { name: id }).click()
  await until(() => signsIn(panel(page, 'Receipt'))).toBe(signs)
  expect(await panel(page, 'Calls inside it').locator('.signs').allInnerTexts()).toEqual(calls)
  if (id === '7-1') await inspect(page, 'signs on a receipt')
})
