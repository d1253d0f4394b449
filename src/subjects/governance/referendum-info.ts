import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from '../../decode/block'
import { toJson } from '../../decode/json'
import type { Fields, Row } from '../../chronicle/entities'
import { ownName } from '../../decode/pallet-names'
import { fieldsOf, integer, kind, oneOf, optional, text } from '../../chronicle/values'
import { TRACKS } from './layouts'
import { putProposed } from './preimages'
import type { System } from './systems'
import { type Tally, tally, UNKNOWN_TALLY } from './tally'
import type { GovernanceScene } from './vocabulary'

export type Status = Row<'Referendum'>['status']

const openGovStatus = oneOf({
  Ongoing: 'ONGOING',
  Approved: 'APPROVED',
  Rejected: 'REJECTED',
  Cancelled: 'CANCELLED',
  TimedOut: 'TIMED_OUT',
  Killed: 'KILLED',
})

/** What storage holds of a referendum while it runs. The first runtimes held no other kind. */
export function ongoing(info: Decoded): Decoded {
  if (!info) return null
  return info.__kind === undefined ? info : info.__kind === 'Ongoing' ? fieldsOf(info) : null
}

/** The first runtimes counted the votes only at the end, and kept no tally. */
export function storedTally(running: Decoded): Tally {
  return running.tally ? tally(running.tally) : UNKNOWN_TALLY
}

export function statusOf(info: Decoded): Status {
  if (ongoing(info)) return 'ONGOING'
  if (info.__kind === 'Finished') return fieldsOf(info).approved ? 'APPROVED' : 'REJECTED'
  return openGovStatus(info)
}

/** The blocks at which it began and ended, as far as storage says. A parachain may count in its relay chain's. */
export function heightsOf(runtime: Runtime, info: Decoded): Fields<'Referendum'> {
  if (runtime.hasStorageItem('ParachainSystem.ValidationData')) return {}
  if (ongoing(info)) return { height: optional(integer)(ongoing(info).submitted) }
  return { endHeight: integer(info.__kind === 'Finished' ? fieldsOf(info).end : [info.value].flat()[0]) }
}

/** What never changes about a referendum. */
export async function describe(
  scene: GovernanceScene,
  system: System,
  running: Decoded,
): Promise<Fields<'Referendum'>> {
  const preimage = await putProposed(scene, running.proposal ?? running.proposalHash)
  if (system === 'DEMOCRACY') return { preimage, threshold: kind(running.threshold) }
  const { runtime, addresses } = scene
  const submit = runtime.calls.definitions[ownName(runtime, 'Referenda.submit')]
  const origin = submit?.fields.find(({ name }) => name === 'proposalOrigin')
  return {
    preimage,
    ...trackOf(scene, integer(running.track)),
    proposer: scene.address(running.submissionDeposit.who),
    origin: origin ? toJson(runtime, addresses, origin.type, running.origin) : null,
  }
}

export function trackOf(scene: GovernanceScene, track: number): Fields<'Referendum'> {
  const found = scene.constant<Decoded[]>('Referenda.Tracks', TRACKS)?.find((each) => (each.id ?? each[0]) === track)
  if (!found) return { track }
  const { name } = found.info ?? found[1]
  return { track, trackName: name.startsWith('0x') ? text(name.replace(/(00)+$/, '')) : name.replaceAll('\0', '') }
}
