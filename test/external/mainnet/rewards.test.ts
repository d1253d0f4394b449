import { expect, test } from 'vitest'
import { AddressFormat } from '../../../src/decode/address'
import { stakingChronicle } from '../../../src/subjects/staking'
import { nodeFor, rawBlockOf, readSample } from './samples'

test('the rewards of a real batch of 30 payouts, which no event marks off, each get their era and validator', async () => {
  const sample = readSample('polkadot-789629.json')
  const [block] = await nodeFor(sample).decoder.decode([rawBlockOf(sample)])
  const rewards = (await stakingChronicle.read(block, new AddressFormat(0))).edits.flatMap((edit) =>
    edit.kind === 'append' ? [edit.row] : [],
  )
  const asked = sample.expected.block.extrinsics.flatMap(({ args }: any) => args.calls ?? [])
  const ownRewards = rewards.filter(({ stash, validator }) => stash === validator)
  expect(ownRewards.map(({ era, validator }) => ({ era: `${era}`, validator_stash: validator }))).toEqual(
    asked.map(({ args }: any) => args),
  )
  // Six validators and their seven nominators, for each of five eras.
  expect(rewards.map(({ era }) => era)).toEqual([44, 45, 46, 47, 48].flatMap((era) => Array(13).fill(era)))
})
