import type { Codec } from '@polkadot/types/types' with { 'resolution-mode': 'import' }
import type { Hex } from '../../chain/chain'
import type { Decoded } from '../../decode/block'
import { UserError } from '../../errors'
import type { StorageView } from './storage-view'

export async function activeEra(view: StorageView): Promise<number> {
  const era = await view.get<Decoded>('staking.activeEra')
  if (!era) throw new UserError('BAD_INPUT', 'No era is active yet, so era_index is needed.')
  return era.index.toNumber()
}

/** Null until the first era has ended. */
export async function validatorReward(view: StorageView, era?: number): Promise<Codec | null> {
  era ??= (await activeEra(view)) - 1
  return era < 0 ? null : view.get('staking.erasValidatorReward', era)
}

/** In its oldest form, whole, however the chain keeps it. */
export async function exposure(view: StorageView, era: number, validator: Hex): Promise<unknown> {
  const isPaged = view.runtime.has('staking.erasStakersOverview')
  const overview = isPaged ? await view.get<Decoded>('staking.erasStakersOverview', era, validator) : null
  if (!overview) {
    const hasOldForm = !isPaged || view.runtime.has('staking.erasStakers')
    return hasOldForm ? view.get('staking.erasStakers', era, validator) : { total: 0, own: 0, others: [] }
  }
  const { key } = view.runtime.item('staking.erasStakersPaged')
  const keys = Array.from({ length: overview.pageCount.toNumber() }, (_, page) => key(era, validator, page))
  const pages: Decoded[] = await view.values('staking.erasStakersPaged', keys)
  return { total: overview.total, own: overview.own, others: pages.flatMap((page) => [...(page?.others ?? [])]) }
}

/** Newer runtimes keep each slash under a key of its own. */
export async function unappliedSlashes(view: StorageView, era: number): Promise<unknown> {
  const item = 'staking.unappliedSlashes'
  return view.runtime.item(item).keyCount === 1 ? view.get(item, era) : view.values(item, await view.keys(item, era))
}

export async function slashAmount(view: StorageView, account: Hex): Promise<Codec> {
  let lost = 0n
  for (const { event } of (await view.get<Decoded[]>('system.events')) ?? []) {
    const isSlash = event.section === 'staking' && ['Slash', 'Slashed'].includes(event.method)
    if (!isSlash) continue
    const staker = event.data.staker ?? event.data.find((field: Codec) => field.toRawType() === 'AccountId')
    const amount = event.data.amount ?? event.data.findLast((field: Codec) => 'toBigInt' in field)
    if (!staker || !amount) throw new UserError('UNKNOWN_SHAPE', "This runtime's slashes name no account or no amount.")
    if (staker.toHex() === account) lost += amount.toBigInt()
  }
  return view.runtime.registry.createType('u128', lost)
}

/** Those of this session, and those elected for the latest planned era. */
export async function validators(view: StorageView): Promise<unknown> {
  const current = await view.get('session.validators')
  const era = view.runtime.has('staking.currentEra') ? await view.get('staking.currentEra') : null
  for (const item of ['staking.erasStakersOverview', 'staking.erasStakers']) {
    const keys = era && view.runtime.has(item) ? await view.keys(item, era) : []
    if (keys.length > 0)
      return { validators: current, nextElected: keys.map((key) => view.runtime.item(item).argsOf(key)[1]) }
  }
  return { validators: current, nextElected: current }
}
