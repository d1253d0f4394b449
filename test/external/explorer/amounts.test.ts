import { expect, test } from 'vitest'
import { inTokens } from '../../../explorer/src/data/decimals'

test.each([
  [1_234_550_000_000n, 12, '1.2346'],
  [1_234_549_999_999n, 12, '1.2345'],
  [999_999_950_000_000n, 12, '1,000'],
  [999_950_000_000n, 12, '1'],
  [108_157_000n, 12, '0.0001082'],
  [1n, 18, '0.000000000000000001'],
  [0n, 12, '0'],
  [1200n, 0, '1,200'],
  [-1_999_999n, 6, '−2'],
  [2n ** 128n - 1n, 18, '340,282,366,920,938,463,463.3746'],
])('%d with %d decimals is rounded to %s', (amount, decimals, shown) => {
  expect(inTokens(amount, decimals)).toBe(shown)
})
