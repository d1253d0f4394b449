import { expect, onTestFinished, test } from 'vitest'
import { Forge, type Stored } from '../../chronicle/forge'
import { startTestNode } from '../../support/node'
import { encodeMetadataV13 } from '../../support/old-metadata'
import { PALLETS_2021 } from '../../support/release-2021-v13'
import { scratchService } from '../../support/scratch'

// No recorded runtime has the pallet that runs migrations over many blocks, so it is added to a made-up one.
const progress = ['u32', 'u32']
const metadata = encodeMetadataV13([
  ...PALLETS_2021,
  {
    index: 20,
    name: 'MultiBlockMigrations',
    events: { MigrationAdvanced: progress, MigrationCompleted: progress, MigrationFailed: progress },
  },
])
const version = { specName: 'arcade', specVersion: 1, implName: 'arcade', implVersion: 1 }

const world = (game: number, value: string | null): Stored => [
  'TemplateModule.WorldDataMap',
  [game, 'External'],
  value && [['0x6b', value]],
]

test('each step of a migration over many blocks is told in its own block, though no call names its records', async () => {
  const forge = new Forge({ kind: 'runtime', version, metadata }, [world(1, '0x01'), world(2, '0x02')])
  const step = (event: string, ...storage: Stored[]) =>
    forge.add({ events: [[`MultiBlockMigrations.${event}`]], storage })
  step('MigrationAdvanced', world(1, '0x11'))
  step('MigrationAdvanced')
  step('MigrationCompleted', world(2, null))
  forge.add({})
  step('MigrationFailed', world(3, '0x33'))
  forge.add({})

  const node = await startTestNode(forge.recording())
  onTestFinished(() => node.close())
  const service = await scratchService({ rpc: node.url })
  await service.reach(node.heads)

  const { history } = await service.query(
    '{ history(fromHeight: 1) { changes { block { height } game source previous { hex } value { hex } } } }',
  )
  expect(
    history.changes.map((c: any) => [c.block.height, c.game, c.source, c.previous?.hex ?? null, c.value?.hex ?? null]),
  ).toEqual([
    [1, 1, 'STORAGE', '0x01', '0x11'],
    [3, 2, 'STORAGE', '0x02', null],
    [5, 3, 'STORAGE', null, '0x33'],
  ])
})
