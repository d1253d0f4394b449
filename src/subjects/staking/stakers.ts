import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import type { Nominations } from '../../types/v100'
import { distinct } from '../../chronicle/lists'
import type { Stored } from '../../chronicle/storage'
import { amount, integer } from '../../chronicle/values'
import { destination, payeeOf } from './destination'
import { bondsOf } from './ledgers'
import { poolStash } from './pool-stash'
import type { StakingScene } from './vocabulary'

const NAMING_A_STASH = [
  'Staking.StakerRemoved',
  'Staking.CurrencyMigrated',
  'Staking.force_unstake',
  'Staking.reap_stash',
  'Staking.restore_ledger',
  'Staking.withdraw_overstake',
  'Staking.force_apply_min_commission',
] as const

type Prefs = { commission: number; blocked?: boolean }

/** Reads again the stakers that moved, and all others that the block touched. */
export async function refreshStakers(scene: StakingScene, moved: Hex[]): Promise<void> {
  const { after } = scene
  const stashes = distinct([...moved, ...touchedStashes(scene), ...(scene.isSnapshot ? await allStashes(scene) : [])])
  const [bonds, payees, nominations] = await Promise.all([
    bondsOf(after, stashes),
    after.lookUp<Hex, Decoded>('Staking.Payee', stashes),
    after.lookUp<Hex, Nominations>('Staking.Nominators', stashes),
  ])
  const others = stashes.filter((stash) => bonds.get(stash)!.controller && !nominations.get(stash))
  const validators = await validatorsAmong(scene, others)

  for (const stash of stashes) {
    const { controller, ledger } = bonds.get(stash)!
    if (controller === undefined) {
      scene.remove('Staker', scene.address(stash))
      continue
    }
    const [nominated, prefs] = [nominations.get(stash), validators.get(stash)]
    const isRoleKnown = controller !== null && nominated !== null && prefs !== null
    const to = payees.get(stash) ? destination(payees.get(stash)) : null
    scene.put('Staker', scene.address(stash), {
      controller: scene.address(controller),
      role: nominated ? 'NOMINATOR' : prefs ? 'VALIDATOR' : isRoleKnown ? 'IDLE' : null,
      active: ledger ? amount(ledger.active) : null,
      total: ledger ? amount(ledger.total) : null,
      unlocking: ledger?.unlocking.map(({ era, value }) => ({ era: integer(era), amount: `${amount(value)}` })) ?? null,
      destination: to?.kind ?? null,
      payee: scene.address(payeeOf(to, stash, controller)),
      commission: prefs ? integer(prefs.commission) : null,
      targets: nominated?.targets.map((target) => scene.address(target)) ?? null,
      updatedHeight: scene.height,
    })
  }
}

function touchedStashes(scene: StakingScene): (Hex | null)[] {
  const staked = scene.steps('Staking.Rewarded').filter(({ args }) => (args.dest?.kind ?? 'STAKED') === 'STAKED')
  const pools = scene.mentions(
    'NominationPools.PoolNominationMade',
    'NominationPools.nominate',
    'NominationPools.chill',
    'NominationPools.Destroyed',
  )
  return [
    ...[...staked, ...scene.mentions(...NAMING_A_STASH)].map(({ args }) => args.stash),
    ...scene.steps('Staking.Slashed').map(({ args }) => args.staker),
    ...scene.steps('Staking.SlashReported').map(({ args }) => args.validator),
    ...pools.map(({ args }) => poolStash(scene, args.poolId)),
  ]
}

async function allStashes({ after }: StakingScene): Promise<Hex[]> {
  return (await after.entries('Staking.Bonded'))?.map(([[stash]]) => stash) ?? []
}

/** The map gives default preferences for anyone, so only its keys tell a validator that has those from no validator. */
async function validatorsAmong({ after, isSnapshot }: StakingScene, stashes: Hex[]): Promise<Map<Hex, Stored<Prefs>>> {
  const validators = await after.lookUp<Hex, Prefs>('Staking.Validators', stashes)
  const doubtful = stashes.filter((stash) => validators.get(stash)?.commission === 0)
  if (doubtful.length === 0) return validators
  const listings = await Promise.all(
    isSnapshot
      ? [after.entries('Staking.Validators')]
      : doubtful.map((stash) => after.entries('Staking.Validators', stash)),
  )
  const listed = new Set(listings.flatMap((listing) => listing?.map(([[stash]]) => stash) ?? []))
  for (const stash of doubtful)
    if (!listed.has(stash)) validators.set(stash, listings.includes(null) ? null : undefined)
  return validators
}
