import type { AddressFormat } from '../../decode/address'
import type { Decoded, State } from '../../decode/block'
import { balancesPalletOf, timestampPalletOf } from '../../decode/known-pallets'
import { ownName } from '../../decode/pallet-names'

export type Sample = [value: number, labels?: Record<string, string>]

/** What the gauges are read from: the storage at one node's head. */
export interface Head {
  state: State
  addresses: AddressFormat
  decimals: number
}

interface GaugeDefinition {
  help: string
  labels?: string[]
  /** Undefined where the chain lacks the pallet. Gauges without this come from the node, not from storage. */
  read?(head: Head): Promise<number | Sample[] | undefined>
}

const FIXED_POINT = 1e18
const ELECTIONS = ['Elections', 'PhragmenElection', 'ElectionsPhragmen']
const SYSTEMS: Record<string, string> = { Democracy: 'DEMOCRACY', Referenda: 'OPENGOV' }

/** The first of these items that the chain has. */
function first({ state }: Head, ...items: string[]): Promise<Decoded> | undefined {
  const item = items.map((each) => ownName(state.runtime, each)).find((each) => state.has(each))
  return item === undefined ? undefined : state.get(item)
}

async function ofCurrentEra(head: Head, usual: string): Promise<Decoded> {
  const item = ownName(head.state.runtime, usual)
  const era = await first(head, 'Staking.CurrentEra')
  return era === undefined || !head.state.has(item) ? undefined : head.state.get(item, era)
}

const scaled = (value: bigint | number | undefined, unit = 1) =>
  value === undefined ? undefined : Number(value) / unit
const tokens = (head: Head, amount: bigint | undefined) => scaled(amount, 10 ** head.decimals)
const number =
  (...items: string[]) =>
  async (head: Head) =>
    scaled(await first(head, ...items))
const members =
  (...items: string[]) =>
  async (head: Head) => {
    const list: Decoded[] | undefined = await first(head, ...items)
    // An elected member was a pair before it had named fields.
    const accountOf = (member: Decoded) => (typeof member === 'string' ? member : (member.who ?? member[0]))
    return list?.map((member): Sample => [1, { address: head.addresses.encode(accountOf(member)) }])
  }

async function epochStart(head: Head): Promise<number | undefined> {
  return scaled((await first(head, 'Babe.EpochStart'))?.[1])
}

const rewardPools = new WeakMap<Head, Promise<[Decoded[], Decoded][]>>()

async function sumOverPools(head: Head, field: string): Promise<bigint | undefined> {
  const item = ownName(head.state.runtime, 'NominationPools.RewardPools')
  if (!head.state.has(item)) return undefined
  if (!rewardPools.has(head)) rewardPools.set(head, head.state.entries(item))
  const values = (await rewardPools.get(head)!).map(([, pool]) => pool[field])
  return values.includes(undefined) ? undefined : values.reduce((sum, value) => sum + value, 0n)
}

const issuance = (head: Head) => first(head, `${balancesPalletOf(head.state.runtime)}.TotalIssuance`)

/** Each is named `chain_` and its key, and has the label `endpoint`. */
export const CHAIN_GAUGES: Record<string, GaugeDefinition> = {
  up: { help: 'Whether the node answers.' },
  info: { help: "The node's version and its chain's name.", labels: ['version', 'chain'] },
  best_block: { help: 'The height of the best block.' },
  finalized_block: { help: 'The height of the last finalized block.' },
  best_block_timestamp_seconds: {
    help: 'The time of the best block.',
    read: async (head) => scaled(await first(head, `${timestampPalletOf(head.state.runtime)}.Now`), 1000),
  },
  slot: { help: 'The slot of the best block.', read: number('Babe.CurrentSlot', 'Aura.CurrentSlot') },
  epoch: { help: 'The index of the BABE epoch.', read: number('Babe.EpochIndex') },
  epoch_start_block: { help: 'The first block of this epoch.', read: epochStart },
  epoch_end_block: {
    help: 'The block at which this epoch ends, if no slot is missed.',
    async read(head) {
      const start = await epochStart(head)
      return start === undefined ? undefined : start + Number(head.state.runtime.getConstant('Babe.EpochDuration'))
    },
  },
  total_issuance: {
    help: 'Tokens in existence.',
    read: async (head) => tokens(head, await issuance(head)),
  },
  total_bonded: {
    help: 'Tokens at stake in the current era.',
    read: async (head) => tokens(head, await ofCurrentEra(head, 'Staking.ErasTotalStake')),
  },
  staking_ratio_percent: {
    help: 'Tokens at stake, as a percentage of all.',
    async read(head) {
      const [staked, issued] = await Promise.all([ofCurrentEra(head, 'Staking.ErasTotalStake'), issuance(head)])
      return issued ? scaled(staked, Number(issued) / 100) : undefined
    },
  },
  current_era: { help: 'The latest planned era.', read: number('Staking.CurrentEra') },
  era_reward_points: {
    help: 'Points earned by all validators in the current era.',
    read: async (head) => scaled((await ofCurrentEra(head, 'Staking.ErasRewardPoints'))?.total),
  },
  validators: {
    help: 'Validators in this session.',
    read: async (head) => (await first(head, 'Session.Validators'))?.length,
  },
  validator: {
    help: '1 for each validator of this session.',
    labels: ['address'],
    read: members('Session.Validators'),
  },
  nomination_pools: { help: 'Nomination pools.', read: number('NominationPools.CounterForBondedPools') },
  pool_rewards_claimed: {
    help: 'Tokens claimed from all pools that exist.',
    read: async (head) => tokens(head, await sumOverPools(head, 'totalRewardsClaimed')),
  },
  pool_reward_counter: {
    help: "The sum of the pools' last recorded reward counters.",
    read: async (head) => scaled(await sumOverPools(head, 'lastRecordedRewardCounter'), FIXED_POINT),
  },
  bounties: { help: 'Bounties ever proposed.', read: number('Bounties.BountyCount', 'Treasury.BountyCount') },
  council_proposals: { help: 'Council motions ever proposed.', read: number('Council.ProposalCount') },
  public_proposals: { help: 'Public proposals ever made in Democracy.', read: number('Democracy.PublicPropCount') },
  referenda: {
    help: 'Referenda ever started.',
    labels: ['system'],
    read({ state }) {
      const pallets = Object.keys(state.runtime.description.storage).filter((name) =>
        state.has(`${name}.ReferendumCount`),
      )
      const system = (pallet: string) => SYSTEMS[pallet] ?? pallet.replace(/\B[A-Z]/g, '_$&').toUpperCase()
      const count = async (pallet: string): Promise<Sample> => [
        await state.get(`${pallet}.ReferendumCount`),
        { system: system(pallet) },
      ]
      return Promise.all(pallets.map(count))
    },
  },
  council_member: { help: '1 for each member of the council.', labels: ['address'], read: members('Council.Members') },
  elected_member: {
    help: '1 for each account that the last election seated.',
    labels: ['address'],
    read: members(...ELECTIONS.map((pallet) => `${pallet}.Members`)),
  },
}
