import { setTimeout as sleep } from 'node:timers/promises'
import { messageOf } from '../errors'
import { log } from '../log'
import { codeOf, isTransientDatabaseError } from './errors'

const RETRY_MS = 500
const REMINDER_MS = 15_000

/** Repeats a step of starting, aloud, for as long as the database is away. `name` is how the log calls it. */
export async function onceUp<Result>(name: string, step: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
  for (let remindAt = 0; ; await sleep(RETRY_MS, undefined, { signal })) {
    try {
      return await step()
    } catch (error) {
      if (!isOutage(error)) throw error
      if (Date.now() < remindAt) continue
      log.warn(`Waiting for ${name}. ${messageOf(error)} [${codeOf(error)}]`)
      remindAt = Date.now() + REMINDER_MS
    }
  }
}

export const isOutage = (error: unknown) => isTransientDatabaseError(error) && codeOf(error) !== 'DISK_FULL'
