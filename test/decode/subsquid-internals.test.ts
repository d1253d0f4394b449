import { expect, test } from 'vitest'
import {
  decodeKey,
  decodeMetadata,
  eliminatePolkadotjsTypesBundle,
  encodeKey,
  getOldTypesBundle,
  isPreV14,
  loadFeeCalculator,
} from '../../src/decode/subsquid-internals'
import { METADATA_2021_V13 } from '../support/release-2021-v13'
import { account, STUDIO } from './made-chain'

// A failure here after an upgrade of Subsquid's packages says which of their private parts has changed.

test('metadata is decoded, and its age told', () => {
  const decoded = [METADATA_2021_V13, STUDIO.metadata].map(decodeMetadata)
  expect(decoded.map((metadata) => [metadata.__kind, isPreV14(metadata)])).toEqual([
    ['V13', true],
    ['V14', false],
  ])
})

test('a storage key is encoded under a prefix of our choice, and decoded again', () => {
  const { runtime } = STUDIO
  const item = runtime.description.storage.System.items.Account
  const keyUnder = (prefix: string) => encodeKey(runtime.scaleCodec, prefix, 'Account', item, [account(1)])
  expect(keyUnder('System')).toBe(runtime.encodeStorageKey('System.Account', account(1)))
  expect(keyUnder('Other')).not.toBe(keyUnder('System'))
  expect(decodeKey(runtime.scaleCodec, item, keyUnder('System'))).toEqual([account(1)])
})

test("the public chains' old types are built in, and polkadot.js's bundles are converted", () => {
  expect(getOldTypesBundle('kusama')?.versions?.length).toBeGreaterThan(0)
  expect(getOldTypesBundle('arcade')).toBeUndefined()
  const versions = [{ minmax: [7, null] as [number, null], types: { Coin: 'u16' } }]
  expect(eliminatePolkadotjsTypesBundle({ spec: { arcade: { types: versions } } })).toMatchObject({
    arcade: { versions },
  })
})

test('the calculator of old fees loads, and declines a runtime that reports its own', async () => {
  const { getFeeCalc, supportsFeeCalc } = await loadFeeCalculator()
  expect(supportsFeeCalc(STUDIO.runtime)).toBe(false)
  expect(getFeeCalc).toHaveLength(4)
})
