import type { TestNode } from '../support/node'
import { scratchRecording } from '../support/scratch'
import type { TestService } from '../support/service'

/** Inserts, updates and removes, with references both ways, a unique index and each kind of column. */
export const MIRROR = {
  schema: `
    enum Kind { WORLD PLAYER }
    type Spot { height: Int!  amount: BigInt }
    type Arcade @entity { id: ID!  writes: Int!  last: Write  slots: [Slot!] @derivedFrom(field: "arcade") }
    type Slot @entity { id: ID!  arcade: Arcade!  kind: Kind!  value: Bytes!  heights: [Int!]!  place: Spot!  turn: String! @unique }
    type Write @entity { id: ID!  arcade: Arcade!  time: DateTime  size: BigInt!  share: Float!  extra: JSON  isGone: Boolean! }`,
  code: `
    import { createHash } from 'node:crypto'
    const { Arcade, Slot, Write, Spot, Kind } = model
    export default defineSquid({
      name: 'mirror',
      changes: {},
      async handle({ blocks, store }) {
        for (const change of blocks.flatMap((block) => block.changes)) {
          const { game, player, route, key, value, block } = change
          const arcade = (await store.get(Arcade, String(game))) ?? new Arcade({ id: String(game), writes: 0 })
          await store.save(arcade)
          const size = BigInt(value?.length ?? 0) * 10n ** 30n
          const extra = { text: 'a "quoted" \\\\ {text}', list: [null, key.length] }
          const last = new Write({ id: change.id, arcade, time: block.time, size, share: 1 / 3, extra, isGone: !value })
          await store.insert(last)
          await store.save(new Arcade({ id: arcade.id, writes: arcade.writes + 1, last }))
          const id = [game, player, route, createHash('sha256').update(key).digest('hex')].join()
          const heights = [...((await store.get(Slot, id))?.heights ?? []), block.height].slice(-3)
          const place = new Spot({ height: block.height, amount: size })
          const kind = player ? Kind.PLAYER : Kind.WORLD
          if (!value) await store.remove(Slot, id)
          else await store.save(new Slot({ id, arcade, kind, value, heights, place, turn: game + ' ' + arcade.writes }))
        }
      },
    })`,
}

/** A row for each block, with what only a processor gives. */
export const TICKS = {
  schema: 'type Tick @entity { id: ID!  hash: String!  events: Int!  changes: Int!  now: BigInt }',
  code: `
    import { SubstrateBatchProcessor } from '@subsquid/substrate-processor'
    export default defineSquid({
      name: 'block-ticks',
      processor: new SubstrateBatchProcessor().includeAllBlocks().addEvent({ name: ['System.ExtrinsicSuccess'] }),
      changes: { scope: 'WORLD' },
      async handle({ blocks, store }) {
        const ticks = []
        for (const { header: { height, hash, _runtime }, events, changes } of blocks) {
          const now = await _runtime.getStorage(hash, 'Timestamp.Now')
          ticks.push(new model.Tick({ id: String(height).padStart(6, '0'), hash, events: events.length, changes: changes.length, now }))
        }
        await store.insert(ticks)
      },
    })`,
}

export const NOTE_SCHEMA = 'type Note @entity { id: ID!  text: String }'

/** A row for each block with a change. `before` runs first for each, with `height`, `store` and `log` at hand. */
export const notes = ({ name = 'notes', more = '', before = '', text = "'seen'", top = '' } = {}) => ({
  schema: NOTE_SCHEMA,
  code: `${top}
    export default defineSquid({
      name: '${name}', changes: { games: [1] }, ${more}
      async handle({ blocks, store, log }) {
        for (const { header: { height } } of blocks) {
          ${before}
          await store.insert(new model.Note({ id: String(height).padStart(4, '0'), text: ${text} }))
        }
      },
    })`,
})

export const kill = { game: 1, key: 'Kills', add: 1 }

export const kills = (count: number) => scratchRecording((chain) => chain.finalBlocks(count, () => [kill]))

/** The rest of the recording, with the index following each step. */
export async function playOut(node: TestNode, service: TestService): Promise<void> {
  for (let done = false; !done; await service.reach(node.heads)) done = node.next().done
}
