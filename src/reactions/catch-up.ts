import { pause } from '../async/pause'
import { Wakeup } from '../async/wakeup'
import { messageOf } from '../errors'
import { log } from '../log'
import { isTransientDatabaseError } from '../store/errors'
import type { Database } from '../store/sql'
import { fillOutbox } from './intake'
import type { Rule } from './rule'

const POLL_MS = 1000

/** Brings rules that are behind the finalized block up to it, a step in each transaction, beside the indexer. */
export class CatchUp {
  readonly #wakeup = new Wakeup()
  readonly #done: Promise<void>
  #isFinishing = false

  constructor(
    private readonly database: Database,
    private readonly rules: Rule[],
    private readonly onFired: (rule: string) => void,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.wake())
    this.#done = this.#run()
    // `finish` meets its failure.
    this.#done.catch(() => {})
  }

  wake(): void {
    this.#wakeup.wake()
  }

  /** For an index that moves no more. Resolves once every rule is level with it, or the signal has aborted. */
  finish(): Promise<void> {
    this.#isFinishing = true
    this.wake()
    return this.#done
  }

  async #run(): Promise<void> {
    for (let complaint = ''; !this.signal.aborted;) {
      const isLast = this.#isFinishing
      try {
        if (await this.#round()) continue
        if (isLast) return
        await this.#wakeup.waitUnlessWoken(POLL_MS)
      } catch (error) {
        if (this.signal.aborted) return
        if (isLast && !isTransientDatabaseError(error)) throw error
        if (complaint !== messageOf(error)) log.warn(`Reactions will try again to catch up: ${messageOf(error)}`)
        complaint = messageOf(error)
        await pause(POLL_MS, this.signal)
      }
    }
  }

  /** False where no rule is behind. */
  async #round(): Promise<boolean> {
    const behind = await this.database.prepared<{ name: string; to: number }>(
      `select r.name, finalized_height as "to" from store.reaction_rules r, store.chain
       where r.name = any($1) and r.height < finalized_height`,
      [this.rules.map(({ name }) => name)],
    )
    for (const { name, to } of behind) {
      if (this.signal.aborted) break
      const rules = this.rules.filter((rule) => rule.name === name)
      const startedAt = performance.now()
      const { fired } = await this.database.transaction((sql) => fillOutbox(sql, rules, to))
      fired.forEach(this.onFired)
      // Half of the time is left to others, for the embedded database has one session.
      if (!this.#isFinishing) await pause(performance.now() - startedAt, this.signal)
    }
    return behind.length > 0
  }
}
