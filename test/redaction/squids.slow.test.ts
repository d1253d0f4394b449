import { expect, test } from 'vitest'
import { redact } from '../../src/indexer/redact'
import { WITHHELD_HEX } from '../../src/redaction/withheld'
import { BUILT_IN } from '../../src/service/subjects'
import { playerKey } from '../support/chain-builder.mjs'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { scratchSquid, squidsReach } from '../support/squid'
import { NOTE_SCHEMA } from '../squids/samples'
import { everything } from './parts'

test('a squid gets the stand-in in its changes, its calls and its reads of storage', async () => {
  const player = playerKey(1)
  const recording = scratchRecording((chain: any) =>
    chain.finalBlocks(2, (height: number) => (height === 2 ? [{ game: 1, player, key: 'name', value: 'Ann' }] : [])),
  )
  const squid = scratchSquid({
    schema: NOTE_SCHEMA,
    code: `import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
      export default defineSquid({
        name: 'notes', changes: { scope: 'PLAYER', keys: ['name'] },
        processor: new SubstrateBatchProcessor().addCall({ name: ['Metasave.user_update_data_record'] }),
        async handle({ blocks, store }) {
          for (const { header, calls, changes: [change] } of blocks.filter(({ calls }) => calls.length > 0)) {
            const record = await header._runtime.getStorage(header.hash, 'Metasave.UserDataMap', [1, '${player}'], { __kind: 'External' })
            const seen = [change.withheld, '0x' + change.value.toString('hex'), Object.values(calls[0].args)[3][1], record[0][1]]
            await store.insert(new model.Note({ id: 'seen', text: seen.join() }))
          }
        },
      })`,
  })
  const { node, service } = await scratchIndex(recording, { from: 1 }, { settings: squid.settings })
  await redact({ database: service.database, subjects: BUILT_IN }, [{ ...everything, player }])
  await service.reach(node.next())
  await squidsReach(service, 2)
  const text = [true, WITHHELD_HEX, WITHHELD_HEX, WITHHELD_HEX].join()
  expect(await service.database.query('select text from notes.note')).toEqual([{ text }])
})
