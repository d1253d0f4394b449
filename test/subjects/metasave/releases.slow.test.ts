import { describe, expect, test } from 'vitest'
import { DATABASE_KINDS } from '../../support/database'
import { fixture } from '../../support/node'
import { writeRelease2021V13 } from '../../support/release-2021-v13'
import { scratchDirectory, scratchIndex } from '../../support/scratch'
import { expectTruthAt, range, truthAt } from '../../support/truth'
import { BOB } from './names'

const storageHeights = async (service: any) =>
  (
    await service.database.query(
      `select height from analytics.changes where source = 'STORAGE'
     union select height from analytics.authority_changes where source = 'STORAGE' order by 1`,
    )
  ).map((row: any) => row.height)

describe.each(['release-2021', 'release-2022', 'release-2023'])('%s', (name) => {
  test.each(name === 'release-2022' ? DATABASE_KINDS : [DATABASE_KINDS[0]])(
    'equals storage at every block, on %s',
    async (kind) => {
      const { node, service } = await scratchIndex(fixture(name), {}, { kind })
      await expectTruthAt(service, node.recording, range(0, 30))
      // The release's quirks are followed by the calls' own rules, so only sudo's edits are left to storage.
      expect(await storageHeights(service)).toEqual([21, 22, 23])
      const { status } = await service.query(
        '{ status { maxValueSize firstHeight synced ss58Prefix tokenSymbol tokenDecimals } }',
      )
      expect(status).toMatchObject({
        firstHeight: 0,
        synced: true,
        ss58Prefix: 42,
        tokenSymbol: 'UNIT',
        tokenDecimals: 12,
      })
      expect(status.maxValueSize).toBe(name === 'release-2023' ? 16 : 5 * 2 ** 20 * 0.75 - 1024)
    },
  )
})

test('reads the 2021 release through V13 metadata, in which registering forgets other games', async () => {
  const { node, service } = await scratchIndex(await writeRelease2021V13(scratchDirectory()))
  const { recording } = await scratchIndex(fixture('release-2021')).then((v14) => v14.node)
  expect(node.recording.tip.hash).toBe(recording.tip.hash)
  await expectTruthAt(service, recording, range(0, 30))
  expect(await storageHeights(service)).toEqual([21, 22, 23])
  const games = async (height: number) =>
    (await service.query(`{ permissions(account: "${BOB}", at: {height: ${height}}) { game } }`)).permissions
  expect([await games(12), await games(13)]).toEqual([[{ game: 1 }], [{ game: 2 }]])
  expect(truthAt(recording, 13).permissions.size).toBeGreaterThan(1)
})
