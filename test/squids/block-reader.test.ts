import { expect, test } from 'vitest'
import type { Chain } from '../../src/chain/chain'
import { StateUnavailable } from '../../src/chain/errors'
import { BlockReader } from '../../src/squids/block-reader'
import type { Span } from '../../src/squids/span'

test('a block without state is waited out where its branch is dead, and is a failure where it stands', async () => {
  const read = (standing: string) => {
    const chain = { block: () => Promise.reject(new StateUnavailable('Discarded.')), hashAt: async () => standing }
    const span = { first: 2, last: { height: 2, hash: '0xaa' }, isFinal: false }
    return new BlockReader(chain as unknown as Chain).read(span as Span)
  }
  expect(await read('0xbb')).toEqual([])
  await expect(read('0xaa')).rejects.toThrow('Discarded.')
})
