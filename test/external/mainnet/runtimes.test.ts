import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import { palletsOf } from '../../../src/decode/declared-pallets'
import { eventArgsToJson } from '../../../src/decode/json'
import { runnersOf } from '../../../src/decode/runners'
import { createRuntime } from '../../../src/decode/runtimes'
import { wrappersOf } from '../../../src/decode/wrappers'
import { describePallet } from '../../../src/node-proxy/metadata'
import { asV14 } from './as-v14'
import {
  expectedEvents,
  figuresOf,
  filesIn,
  MAINNET,
  nodeFor,
  plainName,
  rawBlockOf,
  readMetadata,
  versionOf,
} from './samples'

const addresses = new AddressFormat(0)
/** `state_getMetadata` never gives these. */
const isLater = (file: string) => /\.v1[56]\./.test(file)
const WRAPPER =
  /^(Utility\.(batch|as_|force_batch|dispatch_as|with_weight|if_else)|Proxy\.proxy|Sudo\.sudo|Multisig\.(approve_)?as_multi|Recovery\.as_recovered)/
const RUN =
  /^(Scheduler\.Dispatched|(Council|TechnicalCommittee|Democracy)\.Executed|Whitelist\.WhitelistedCallDispatched|\w*Xcm\w*\.Attempted|MessageQueue\.Processed)$/

test.each(filesIn('metadata'))('%s loads, and its wrappers are known', (file) => {
  const runtime = createRuntime(versionOf(file), asV14(readMetadata(file)))
  const wrappers = Object.keys(runtime.calls.definitions).filter((name) => WRAPPER.test(name))
  const { opaque, events } = runnersOf(runtime)
  // The first batches reported in another way, and stay opaque.
  const isEarly = (name: string) =>
    name === 'Utility.batch' && runtime.hasEvent('Utility.BatchExecuted') && opaque.has(name)
  expect(wrappers.filter((name) => !wrappersOf(runtime).calls.has(name) && !isEarly(name))).toEqual([])
  expect(Object.keys(runtime.events.definitions).filter((name) => RUN.test(name) && !events.has(name))).toEqual([])
  for (const { name } of palletsOf(runtime)) expect(describePallet(runtime, addresses, name).name).toBe(name)
})

test.each(filesIn('metadata').filter(isLater))('%s is refused with a reason', (file) => {
  expect(() => createRuntime(versionOf(file), readMetadata(file))).toThrow(
    expect.objectContaining({ code: 'METADATA_UNREADABLE' }),
  )
})

test('lists of events agree with polkadot.js', async () => {
  const lines = gunzipSync(readFileSync(join(MAINNET, 'polkadot-events.jsonl.gz')))
    .toString()
    .trim()
    .split('\n')
  expect(lines.length).toBeGreaterThan(700)
  for (const sample of lines.map((line) => JSON.parse(line))) {
    const [{ events, runtime, unreadable }] = await nodeFor(sample).decoder.decode([rawBlockOf(sample)])
    expect(unreadable).toEqual([])
    const ours = events.map((event) => ({
      name: plainName(event.name),
      extrinsic: event.extrinsicIndex,
      figures: figuresOf(eventArgsToJson(runtime, addresses, event)),
    }))
    expect(ours, `block ${sample.height}`).toEqual(expectedEvents({ events: sample.expected }))
  }
})
