import { expect, test } from 'vitest'
import { fixture } from '../../support/node'
import { scratchIndex } from '../../support/scratch'
import { inspect, until, useBrowser } from './browser'
import { hasRow, rowsOf } from './page'

const open = useBrowser()

test('a gap is shown, and the timeline passes through it', async () => {
  const { node, service } = await scratchIndex(
    fixture('studio'),
    { from: 20, prune: 20 },
    { settings: { gaps: 'allow' } },
  )
  await node.stop()
  while (node.heads.best.height < 100) node.next()
  await node.resume()
  await service.reach(node.heads)
  const [{ toHeight }] = (await service.query('{ status { gaps { toHeight } } }')).status.gaps

  const page = await open(service.url)
  await until(() => page.getByRole('note', { name: 'Gaps' }).innerText()).toContain(`lacks blocks 21 to ${toHeight}`)
  await inspect(page, 'home with a gap')

  for (const path of ['/blocks/50', '/games/7/keys/external/0x446179?at=50', '/games/7?at=50']) {
    await page.goto(service.url + path)
    await page.getByText('This block is in a gap.').waitFor()
    await inspect(page, `gap ${path}`)
  }
  await page.getByRole('button', { name: 'Block 20, before it' }).click()
  await hasRow(page, 'World', /^Day /)
  await page.getByRole('button', { name: 'Play' }).click()
  await until(() => Number(new URL(page.url()).searchParams.get('at') ?? Infinity)).not.toBe(20)
  expect(Number(new URL(page.url()).searchParams.get('at') ?? Infinity)).toBeGreaterThan(toHeight)

  await page.goto(`${service.url}/staking`)
  await until(async () => (await rowsOf(page, 'Eras')).map((row) => row.split(' ')[2]).join()).toMatch(
    /^(Planned,)?Active(,Ended)+$/,
  )
  await inspect(page, 'staking after a gap')
})
