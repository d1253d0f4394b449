import { readFileSync } from 'node:fs'
import { Abi } from '@polkadot/api-contract/Abi'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { decodeEvent, decodeInput } from '../../squids/ink/src/abi/decode'
import { readMetadata, type Signature } from '../../squids/ink/src/abi/metadata'
import type { Decoded, Reading } from '../../squids/ink/src/abi/reading'
import { addresses } from '../chronicle/forge'
import { bytes } from '../squids/ink/scale'
import { compareDecoders, encodedArgs } from '../squids/ink/second-decoder'
import { outside } from './outside.mjs'

const real = (name: string) => JSON.parse(readFileSync(outside('ink', name), 'utf8'))

test.each(['v4-erc20.json', 'v5-erc20.json', 'v5-erc20_anonymous_transfer.json'])(
  '%s decodes as in @subsquid/ink-abi',
  (name) => {
    expect(compareDecoders(real(name))).toEqual(
      expect.arrayContaining(['new', 'transfer_from', 'Transfer', 'Approval']),
    )
  },
)

// @subsquid/ink-abi starts at version 3. We take only the metadata from polkadot.js, so its codec is a second one too.
test.each(['v0-dns.json', 'v0-erc721.json'])('%s decodes as in polkadot.js', (name) => {
  const [metadata, second] = [readMetadata(real(name), name), new Abi(real(name))]
  const compare = (signature: Signature, ours: (args: Buffer) => Reading, theirs: Abi['events' | 'messages'][number]) =>
    fc.assert(
      fc.property(encodedArgs(metadata, signature), (args) => {
        const reading = ours(args) as Decoded
        expect(reading.name).toBe(theirs.identifier)
        expect(Object.values(reading.args)).toEqual(theirs.fromU8a(args).args.map((value) => value.toJSON()))
      }),
    )

  expect(second.events).toHaveLength(3)
  for (const kind of ['constructors', 'messages'] as const) {
    for (const theirs of second[kind]) {
      const selector = theirs.selector.toHex()
      compare(
        metadata[kind].get(selector)!,
        (args) => decodeInput(metadata, kind, bytes(selector, args), addresses),
        theirs,
      )
    }
  }
  second.events.forEach((theirs, index) =>
    compare(
      metadata.events[index],
      (args) => decodeEvent(metadata, bytes(Uint8Array.of(index), args), [], addresses),
      theirs,
    ),
  )
})

test('v6-erc20.json is refused by name', () => {
  expect(() => readMetadata(real('v6-erc20.json'), 'v6-erc20.json')).toThrow(
    'v6-erc20.json has metadata version 6, which is for pallet-revive.',
  )
})
