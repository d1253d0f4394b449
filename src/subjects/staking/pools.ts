import type { Hex } from '../../chain/chain'
import type { BondedPoolInner, PoolMember } from '../../types/v100'
import type { Fields, Row } from '../../chronicle/entities'
import { distinct } from '../../chronicle/lists'
import type { Stored } from '../../chronicle/storage'
import { amount, integer, oneOf, text } from '../../chronicle/values'
import { poolStash } from './pool-stash'
import type { StakingScene } from './vocabulary'

const MOVEMENTS = {
  'NominationPools.Bonded': 'BOND',
  'NominationPools.PaidOut': 'PAYOUT',
  'NominationPools.Unbonded': 'UNBOND',
  'NominationPools.Withdrawn': 'WITHDRAW',
} as const

const OF_A_MEMBER = [
  'NominationPools.Bonded',
  'NominationPools.Unbonded',
  'NominationPools.Withdrawn',
  'NominationPools.MemberRemoved',
] as const

const OF_A_POOL = [
  ...OF_A_MEMBER,
  'NominationPools.Created',
  'NominationPools.Destroyed',
  'NominationPools.PoolCommissionUpdated',
  'NominationPools.PoolMaxCommissionUpdated',
  'NominationPools.StateChanged',
  'NominationPools.MetadataUpdated',
  'NominationPools.set_metadata',
  'NominationPools.update_roles',
] as const

const DESTROYED = { state: 'DESTROYED', points: 0n, memberCount: 0 } as const

const poolState = oneOf({ Open: 'OPEN', Blocked: 'BLOCKED', Destroying: 'DESTROYING' })

/** The first pools had no commission, and another name for the bouncer. */
type BondedPool = Omit<BondedPoolInner, 'commission'> &
  Partial<Pick<BondedPoolInner, 'commission'>> & { roles: { stateToggler?: Hex } }

export async function readPools(scene: StakingScene): Promise<void> {
  addMovements(scene)
  await Promise.all([refreshPools(scene), refreshMembers(scene)])
}

function addMovements(scene: StakingScene): void {
  const add = (
    step: { event: number | null; extrinsic: number | null; args: { poolId: number } },
    kind: Row<'PoolMovement'>['kind'],
    amount: bigint,
    member?: Hex,
  ) => {
    const place = { ...scene.now, extrinsic: scene.extrinsicOf(step) }
    const fields = { kind, pool: step.args.poolId, member: scene.address(member), amount }
    scene.add('PoolMovement', scene.id(step.event!), { ...place, ...fields })
  }
  for (const step of scene.steps(...(Object.keys(MOVEMENTS) as (keyof typeof MOVEMENTS)[]))) {
    add(
      step,
      'joined' in step.args && step.args.joined ? 'JOIN' : MOVEMENTS[step.name],
      step.args.amount,
      step.args.member,
    )
  }
  for (const step of scene.steps('NominationPools.PoolCommissionClaimed')) add(step, 'COMMISSION', step.args.commission)
  for (const step of scene.steps('NominationPools.PoolSlashed')) add(step, 'SLASH', step.args.balance)
}

async function refreshPools(scene: StakingScene): Promise<void> {
  const { after } = scene
  const all = scene.isSnapshot ? await after.entries('NominationPools.BondedPools') : null
  const certain = distinct([
    ...scene.steps(...OF_A_POOL).map(({ args }) => args.poolId),
    ...(all ?? []).map(([[id]]) => integer(id)),
  ])
  const indices = distinct([...certain, ...scene.mentions(...OF_A_POOL).map(({ args }) => args.poolId)])
  const [pools, names] = await Promise.all([
    after.lookUp<number, BondedPool>('NominationPools.BondedPools', indices),
    after.lookUp<number, Hex>('NominationPools.Metadata', indices),
  ])
  const put = (index: number, fields: Fields<'Pool'>) => {
    const initial = { index, stash: scene.address(poolStash(scene, index)), createdHeight: scene.origin.height }
    scene.put('Pool', `${index}`, fields, initial)
  }
  for (const [index, pool] of pools) {
    if (pool === undefined || (pool === null && !certain.includes(index))) continue
    const name = names.get(index)
    put(index, {
      name: name && name !== '0x' ? text(name) : null,
      state: pool && poolState(pool.state),
      depositor: pool ? scene.address(pool.roles.depositor) : undefined,
      root: scene.address(pool?.roles.root),
      nominator: scene.address(pool?.roles.nominator),
      bouncer: scene.address(pool?.roles.bouncer ?? pool?.roles.stateToggler),
      commission: pool && integer(pool.commission?.current?.[0] ?? 0),
      points: pool && amount(pool.points),
      memberCount: pool && integer(pool.memberCounter),
    })
  }
  if (scene.followsGap && all && after.has('NominationPools.BondedPools')) {
    scene.revise(async (tables) => {
      for (const row of await tables.find('Pool', {}))
        if (pools.get(row.index) === undefined) tables.update('Pool', row, DESTROYED)
    })
  }
  for (const { name, args } of scene.steps('NominationPools.Created', 'NominationPools.Destroyed')) {
    if (name === 'NominationPools.Created')
      put(args.poolId, { createdHeight: scene.height, depositor: scene.address(args.depositor) })
    else if (!pools.get(args.poolId)) put(args.poolId, DESTROYED)
  }
}

async function refreshMembers(scene: StakingScene): Promise<void> {
  const lastSteps = new Map(scene.steps(...OF_A_MEMBER).map((step) => [step.args.member, step]))
  const members = await scene.after.lookUp<Hex, PoolMember>('NominationPools.PoolMembers', [...lastSteps.keys()])
  const all = scene.isSnapshot ? await scene.after.entries<PoolMember>('NominationPools.PoolMembers') : null
  for (const [[key], member] of all ?? []) members.set(key, member)

  for (const [key, member] of members as Map<Hex, Stored<PoolMember>>) {
    const last = lastSteps.get(key)
    if (member === undefined || (member === null && last!.name === 'NominationPools.MemberRemoved')) {
      scene.remove('PoolMember', scene.address(key))
      continue
    }
    scene.put('PoolMember', scene.address(key), {
      pool: { id: `${integer((member ?? last!.args).poolId)}` },
      points: member && amount(member.points),
      unbonding:
        member && member.unbondingEras.map(([era, points]) => ({ era: integer(era), points: `${amount(points)}` })),
      updatedHeight: scene.height,
    })
  }
}
