import { EventType, StorageType, sts } from '../../src/types/support'
import { Column, Entity, PrimaryColumn } from 'typeorm'
import { expect, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import { squidPallet } from '../../src/processor'
import { openLedger } from '../../src/store/ledger'
import { decodeRecording } from '../decode/recorded'
import { createTestDatabase } from '../support/database'
import { fixture } from '../support/node'

class Payment {
  id!: string
  note!: string
}
PrimaryColumn('varchar')(Payment.prototype, 'id')
Column('text')(Payment.prototype, 'note')
Entity('payment')(Payment)

const feePaid = new EventType(
  'TransactionPayment.TransactionFeePaid',
  sts.struct({ who: sts.bytes(), actualFee: sts.bigint() }),
)
const blockNumber = new StorageType('System.Number', 'Default', [], sts.number())

test("a handler written for Subsquid's processor runs on its block model, and its entities are rolled back", async () => {
  const made = await createTestDatabase()
  const { chain, blocks } = await decodeRecording(fixture('studio'))
  try {
    const database = await made.open()
    await database.query('create table payment (id varchar primary key, note text)')
    const pallet = squidPallet(async ({ blocks, store }) => {
      for (const event of blocks.flatMap((block) => block.events).filter((each) => feePaid.is(each))) {
        const { subcalls } = event.getExtrinsic()
        const deepest = subcalls.find((call) => call.address.join() === '0,0,0')!
        const parts = [
          feePaid.decode(event).actualFee + 1n,
          await blockNumber.get(event.block),
          deepest.getParentCall().name,
          deepest.origin.value.value.slice(0, 6),
        ]
        await store.insert(Object.assign(new Payment(), { id: event.id, note: parts.join(' ') }))
      }
    })
    const subject = pallet.startIndexing({ chain, addresses: new AddressFormat(42), committed: database })
    const last = {
      ...blocks[7],
      extrinsics: blocks[7].extrinsics.slice(0, 2),
      events: blocks[7].events.filter((event) => event.extrinsicIndex! < 2),
    }
    const ledger = await openLedger(database)
    const nothing = async () => {}
    const write = await subject.prepare({ blocks: [last], isFirst: false })
    await ledger.commit({ base: null, steps: [{ last, write }], finalized: last, rollBack: nothing, finish: nothing })
    expect(await database.query('select note from payment')).toEqual([{ note: '108157436 7 Utility.batch_all 0x90b5' }])
    await ledger.rewind(6, async () => {})
    expect(await database.query('select note from payment')).toEqual([])
    await ledger.close()
  } finally {
    await chain.close()
    await made.drop()
  }
})
