import { expect, test } from 'vitest'
import { GAME, race } from '../subjects/metasave/racer'
import { scratchIndex, scratchRecording } from '../support/scratch'
import { scratchSquid, squidsReach } from '../support/squid'
import { NOTE_SCHEMA } from './samples'

test("a squid's changes have the API's data and numbers", async () => {
  const { settings } = scratchSquid({
    schema: NOTE_SCHEMA,
    code: `export default defineSquid({
      name: 'notes', changes: { games: [${GAME}] },
      async handle({ blocks, store }) {
        for (const { id, data, number, previousData, previousNumber } of blocks.flatMap(({ changes }) => changes))
          await store.insert(new model.Note({ id, text: JSON.stringify({ data, number, previousData, previousNumber }) }))
      },
    })`,
  })
  const { service } = await scratchIndex(scratchRecording(race), {}, { settings })
  await squidsReach(service, 6)
  const { notes, history } = await service.query(`{ notes(orderBy: id_ASC) { text }
    history(filter: {games: [${GAME}]}) { changes { data number previousData previousNumber } } }`)
  expect(notes.map(({ text }: any) => JSON.parse(text))).toEqual(history.changes)
  expect(history.changes).toContainEqual({ data: 59.9, number: '59.9', previousData: 61.5, previousNumber: '61.5' })
})
