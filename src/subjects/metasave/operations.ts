import type { Hex } from '../../chain/chain'
import type { Block, Call, CallData, Decoded } from '../../decode/block'
import { authorityRecord, dataRecord, type MetasaveRecord, type Route } from './record'
import type { Release } from './release'
import type { CallName } from './shape'

/** What a Metasave call asks of one record. */
export interface Operation {
  action: 'SET' | 'ADD' | 'REMOVE' | 'REGISTER'
  record: MetasaveRecord
  key: string
  value: string
}

export interface AuthoredOperation extends Operation {
  author: Hex | null
  extrinsic: number
}

const RAW_STORAGE_CALLS = new Set(['System.set_storage', 'System.kill_storage', 'System.kill_prefix'])

const routeOf = (route: Decoded): Route => (route.__kind === 'Internal' ? 'INTERNAL' : 'EXTERNAL')

const onWorld =
  (action: Operation['action']) =>
  ([game, [key, value], route]: Decoded[]): Operation => ({
    action,
    record: dataRecord(game, null, routeOf(route)),
    key,
    value,
  })

/** By the call's name. Arguments go by position, which `alteredCalls` has checked: their names differ between releases. */
const CALLS = new Map<CallName, (args: Decoded[], origin: Hex | null) => Operation | null>([
  ['world_remove_data_record', onWorld('REMOVE')],
  ['world_update_data_record', onWorld('SET')],
  ['world_mod_data_record', onWorld('ADD')],
  [
    'user_remove_data_record',
    ([game, user, route, key]) => ({
      action: 'REMOVE',
      record: dataRecord(game, user, routeOf(route)),
      key,
      value: '',
    }),
  ],
  [
    'user_update_data_record',
    ([game, user, route, [key, value]]) => ({
      action: 'SET',
      record: dataRecord(game, user, routeOf(route)),
      key,
      value,
    }),
  ],
  [
    'register_game',
    ([game], origin) =>
      origin
        ? { action: 'REGISTER', record: authorityRecord(origin), key: String(game), value: 'INTERNAL_EXTERNAL' }
        : null,
  ],
  [
    'add_authority',
    ([game, account, access]) => ({
      action: 'SET',
      record: authorityRecord(account),
      key: String(game),
      value: access.__kind === 'External' ? 'EXTERNAL' : 'INTERNAL_EXTERNAL',
    }),
  ],
  [
    'remove_authority',
    ([game, account]) => ({ action: 'REMOVE', record: authorityRecord(account), key: String(game), value: '' }),
  ],
])

export function isMetasaveCall({ pallet }: Release, { name }: CallData): boolean {
  return name[pallet.length] === '.' && name.startsWith(pallet)
}

/** Null where we cannot tell which record the call writes: it is not one of the eight as we know them, or its caller is unknown. */
export function operationOf(release: Release, call: CallData, origin: Hex | null): Operation | null {
  const name = call.name.slice(release.pallet.length + 1) as CallName
  return release.alteredCalls.has(name) ? null : (CALLS.get(name)?.(Object.values(call.args), origin) ?? null)
}

/** What the calls that took effect asked for, in order, and the calls whose effect on the pallet is not plain. */
export function readCalls(block: Block, release: Release): { operations: AuthoredOperation[]; unexplained: Call[] } {
  const operations: AuthoredOperation[] = []
  const unexplained: Call[] = []
  const visit = (call: Call, extrinsic: number) => {
    if (call.isOpaque) unexplained.push(call)
    for (const child of call.children) visit(child, extrinsic)
    if (!call.success) return
    if (isMetasaveCall(release, call)) {
      const operation = operationOf(release, call, call.origin)
      if (operation) operations.push(Object.assign(operation, { author: call.origin, extrinsic }))
      else unexplained.push(call)
    } else if (RAW_STORAGE_CALLS.has(call.name)) unexplained.push(call)
  }
  for (const { call, index } of block.extrinsics) if (call) visit(call, index)
  return { operations, unexplained }
}
