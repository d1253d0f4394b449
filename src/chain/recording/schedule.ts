import { TIMESTAMP_KEY } from '../well-known-keys'
import type { RecordedBlock, Recording } from './recording'

/** For a chain that keeps no time. */
const USUAL_BLOCK_TIME = 6000

/** When each step happened, in milliseconds after the first. */
export function scheduleOf(recording: Recording): number[] {
  let elapsed = 0
  let latest: number | undefined
  return recording.steps.map(({ best }, index) => {
    if (index === 0 || best.step === index) {
      const time = timeOf(recording, best)
      if (time === undefined) elapsed += index === 0 ? 0 : USUAL_BLOCK_TIME
      else {
        elapsed += Math.max(0, time - (latest ?? time))
        latest = Math.max(time, latest ?? time)
      }
    }
    return elapsed
  })
}

function timeOf(recording: Recording, block: RecordedBlock): number | undefined {
  const stored = recording.covers(block, TIMESTAMP_KEY) ? recording.storage(block, TIMESTAMP_KEY) : null
  if (typeof stored !== 'string' || stored.length !== 18) return undefined
  return Number(Buffer.from(stored.slice(2), 'hex').readBigUInt64LE()) || undefined
}
