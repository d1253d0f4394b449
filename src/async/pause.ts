import { Wakeup } from './wakeup'

/** Resolves after `ms`, or when the signal aborts. A test's clock can hurry it, unlike `node:timers/promises`. */
export const pause = (ms: number, signal?: AbortSignal): Promise<void> => new Wakeup().wait(ms, signal)
