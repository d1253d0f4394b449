import { describe } from 'vitest'
import { everything } from '../../processor/differential'
import { outside } from '../outside.mjs'
import { recordingSuite } from './recording-suite'

const upTo = (to: number) => ({
  [`every item and field, to block ${to}`]: () => everything().setBlockRange({ from: 0, to }),
})

// `busy` is compared whole through the stock squid's tables. Neither of the long ones changes in kind as it goes on.
describe.each([
  ['large', { 'every item and field': everything }],
  ['busy', upTo(200)],
  ['quiet', upTo(2000)],
])('%s', (name, processors) => recordingSuite(outside(`chains/${name}.jsonl.gz`), processors))
