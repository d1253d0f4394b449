import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded } from '../../decode/block'
import { toJson } from '../../decode/json'
import { perRuntime } from '../../decode/per-runtime'
import type { Fields, Row } from '../../chronicle/entities'
import { fieldsOf, integer, kind, oneOf, text } from '../../chronicle/values'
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
  if (ongoing(info)) return { height: ongoing(info).submitted }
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
  return {
    preimage,
    ...trackOf(runtime, integer(running.track)),
    proposer: scene.address(running.submissionDeposit.who),
    origin: toJson(runtime, addresses, runtime.calls.get('Referenda.submit').fields[0].type, running.origin),
  }
}

export function trackOf(runtime: Runtime, track: number): Fields<'Referendum'> {
  return { track, trackName: trackNames(runtime).get(track) }
}

/** Tracks are pairs or records, and their names strings or bytes padded with zeros. */
const trackNames = perRuntime((runtime) => {
  const tracks: Decoded[] = runtime.hasConstant('Referenda.Tracks') ? runtime.getConstant('Referenda.Tracks') : []
  const nameOf = (name: string) =>
    name.startsWith('0x') ? text(name.replace(/(00)+$/, '')) : name.replaceAll('\0', '')
  return new Map<number, string>(tracks.map((track) => [track.id ?? track[0], nameOf((track.info ?? track[1]).name)]))
})
