import { WITHHELD } from 'metasave-indexer/client'
import { expect, test } from 'vitest'
import { playerKey } from '../../support/chain-builder.mjs'
import { runCommand } from '../../support/command'
import { scratchIndex, scratchRecording } from '../../support/scratch'
import { inspect, until, useBrowser } from './browser'
import { panel, rowsOf } from './page'

const open = useBrowser()

test('a redacted slot is shown as withheld', async () => {
  const player = playerKey(1)
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(1, () => ['save:auto', 'name'].map((key) => ({ game: 1, player, key, value: 'Ann' }))),
  )
  const { service } = await scratchIndex(recording)
  const { status } = await runCommand([
    'redact',
    'slot',
    '1',
    'auto',
    '--player',
    player,
    ...service.testDatabase.flags,
  ])
  expect(status).toBe(0)

  const page = await open(`${service.url}/players/${player}`)
  await until(() => panel(page, 'Saved games').innerText()).toMatch(/Withheld\s+auto/)
  await until(() => rowsOf(page, 'Changes')).toEqual([
    expect.stringMatching(/^name .*"Ann"/),
    expect.stringMatching(/^save:auto Withheld/),
  ])
  await inspect(page, 'a player with a withheld slot')

  await page.goto(`${service.url}/receipts/1-1`)
  await until(() => panel(page, 'Receipt').innerText()).toContain(WITHHELD)
})
