import { beforeAll, expect, test } from 'vitest'
import { loadHashers } from '../../src/chain/hashers'
import { senderOf } from '../../src/decode/ethereum-signature'

// Signed by viem, with the key of EIP-155's example.
const SENDER = '0x9d8a62f656a8d1615c1294fd71e9cfb3e4855a4f'
const to = `0x${'35'.repeat(20)}`
const [action, input] = [{ __kind: 'Call', value: to }, `0x${'ab'.repeat(70)}`]
const common = { nonce: 9n, gasLimit: 21_000n, value: 10n ** 18n }
const typed = { ...common, chainId: 1284n, accessList: [{ address: to, storageKeys: [`0x${'01'.repeat(32)}`] }] }
const prices = { maxFeePerGas: 20n, maxPriorityFeePerGas: 0n }
const legacy = {
  ...common,
  action,
  input,
  gasPrice: 20n,
  signature: {
    v: 2603n,
    r: '0x851577b3385daea3da3553ac52d3ed3f667f62d369930e687a3326ced5e7c781',
    s: '0x7a2bb0f2db7c7f9595bfd2a5a7ba2c583b7f892a2acc7c89d68563e4946e7f1f',
  },
}
const unprotected = {
  ...legacy,
  action: { __kind: 'Create' },
  signature: {
    v: 27n,
    r: '0x0e13e79316673934a747e40b247419ea9b299c27cc93eb3df625e3f5c000fa5e',
    s: '0x3888c13bd842564d9583b92bac5b12d0528244a3344622bbc7081383a599c346',
  },
}
const withAccessList = {
  ...typed,
  action,
  input,
  gasPrice: 20n,
  oddYParity: true,
  r: '0x7f6f86e0839c69e13a0e3d81a85c32168a223d65dd067b79c843014fd5d75ec0',
  s: '0x3ba810add4ef1316ff4eee23f2d0006211f9fadee489274f2122300af061c4f4',
}
const withFeeCap = {
  ...typed,
  ...prices,
  action,
  input,
  signature: {
    oddYParity: true,
    r: '0x4f2c5673b043d2f69b66ca38eda1b815eebcca5f44e33e91643c0947ea8f3239',
    s: '0x3c2c36146387c25ddd843b2e534fd7b3bf96162aa1ae832eac4b3e4beb34e393',
  },
}
const authorization = {
  chainId: 1284n,
  address: to,
  nonce: 0n,
  signature: {
    oddYParity: false,
    r: '0x3628946f7a3ca7bd25819cd33c54f07a4af3f4f106e4eed47ee262df9d8064d3',
    s: '0x58b9e21f1dd027cbba18ec3ea7e8327411b7bbe329f3a3e934da5d5b602f9e6d',
  },
}
const delegating = {
  ...typed,
  ...prices,
  destination: action,
  data: input,
  authorizationList: [authorization],
  signature: {
    oddYParity: false,
    r: '0x05482c6e2ea6d47a7935d79da42a58054e647f81c5799fb1fa67c040ad0c0d4d',
    s: '0x25e8afa660edce2d79fd38304c31ace0fd53ca9dfe672cdfcea264eff6580fa6',
  },
}

beforeAll(loadHashers)

test.each<[string, object]>([
  ['Legacy', legacy],
  ['Legacy', unprotected],
  ['EIP2930', withAccessList],
  ['EIP1559', withFeeCap],
  ['EIP7702', delegating],
])('the signature of a transaction of the kind %s gives its sender', async (__kind, value) => {
  expect(await senderOf({ __kind, value })).toBe(SENDER)
})

test('the first releases had no enum around it', async () => {
  expect(await senderOf(legacy)).toBe(SENDER)
})

test('an unknown kind, and a signature that fits no key, give none', async () => {
  expect(await senderOf({ __kind: 'EIP4844', value: withFeeCap })).toBeNull()
  expect(await senderOf({ ...legacy, signature: { ...legacy.signature, r: `0x${'00'.repeat(32)}` } })).toBeNull()
})
