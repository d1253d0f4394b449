import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { afterAll, describe, expect, test } from 'vitest'
import { AddressFormat } from '../../src/decode/address'
import type { Block } from '../../src/decode/block'
import { callArgsToJson } from '../../src/decode/json'
import { createRuntime } from '../../src/decode/runtimes'
import { readTypesBundle } from '../../src/decode/types-bundle'
import { fixture } from '../support/node'
import { encodeMetadataV13 } from '../support/old-metadata'
import { PALLETS_2021, writeRelease2021V13 } from '../support/release-2021-v13'
import { callsOf, decodeRecording } from './recorded'

const directory = mkdtempSync(join(tmpdir(), 'metasave-old-'))
afterAll(() => rmSync(directory, { recursive: true }))

test('the 2021 release means the same under its V13 metadata as under V14', async () => {
  const [old, modern] = await Promise.all(
    [writeRelease2021V13(directory), fixture('release-2021')].map((file) => decodeRecording(file)),
  )
  const addresses = new AddressFormat(42)
  const summary = (blocks: Block[]) =>
    callsOf(...blocks).map((call) => {
      const { name, origin, isRoot, success, isOpaque, error } = call
      return {
        name,
        origin,
        isRoot,
        success,
        isOpaque,
        error: error?.name,
        args: callArgsToJson(blocks[0].runtime, addresses, call),
      }
    })
  expect(old.blocks[1].runtime.metadata.__kind).toBe('V13')
  expect(old.blocks.flatMap((block) => block.unreadable)).toEqual([])
  expect(summary(old.blocks).length).toBeGreaterThan(100)
  expect(summary(old.blocks)).toEqual(summary(modern.blocks))
  expect(old.blocks.map((block) => block.time)).toEqual(modern.blocks.map((block) => block.time))
  for (const item of ['WorldDataMap', 'UserDataMap', 'AuthoritiesMap']) {
    const [oldEntries, entries] = await Promise.all(
      [old, modern].map(({ blocks }) => blocks.at(-1)!.state.entries(`TemplateModule.${item}`)),
    )
    expect(entries.length).toBeGreaterThan(0)
    expect(oldEntries).toEqual(entries)
  }
  await Promise.all([old.chain.close(), modern.chain.close()])
})

describe('a types bundle of the user', () => {
  const version = { specName: 'arcade', specVersion: 7, implName: 'arcade', implVersion: 1 }
  const metadata = encodeMetadataV13([
    ...PALLETS_2021,
    { index: 20, name: 'Arcade', calls: { play: { coin: 'Coin' } } },
  ])
  const bundleOf = (content: unknown) => {
    const file = join(directory, 'types.json')
    writeFileSync(file, typeof content === 'string' ? content : JSON.stringify(content))
    return readTypesBundle(file)
  }
  const ranges = [
    { minmax: [0, 6], types: { Coin: 'u8' } },
    { minmax: [7, null], types: { Coin: 'u16' } },
  ]

  test.each([
    ['a bare map', { Coin: 'u16' }],
    ["Subsquid's form", { types: {}, versions: ranges }],
    ['by spec name', { arcade: { types: { Coin: 'u16' } } }],
    ["polkadot.js's form", { spec: { arcade: { types: ranges } } }],
    ["polkadot.js's options", { typesBundle: { spec: { arcade: { types: ranges } } } }],
  ])('is read as %s', (_, content) => {
    expect(createRuntime(version, metadata, bundleOf(content)).decodeCall('0x14000102').value).toEqual({
      __kind: 'play',
      coin: 0x0201,
    })
  })

  test('is asked for by name when a type is missing', () => {
    expect(() => createRuntime(version, metadata)).toThrow(
      expect.objectContaining({ code: 'TYPES_NEEDED', message: expect.stringMatching(/Coin.*--types/s) }),
    )
  })

  test.each(['{', '[]', '"text"'])('is refused where the file holds %s', (content) => {
    expect(() => bundleOf(content)).toThrow(expect.objectContaining({ code: 'BAD_TYPES' }))
  })
})
