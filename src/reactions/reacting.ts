import { pause } from '../async/pause'
import type { ChainSource } from '../chain/settings'
import { UserError } from '../errors'
import { log } from '../log'
import type { Database, Sql } from '../store/sql'
import type { StandIns } from '../writer'
import type { Carrier } from './carrier'
import { CatchUp } from './catch-up'
import { ChainCarrier } from './chain-carrier'
import { Courier } from './courier'
import { Inspector } from './inspector'
import { fillOutbox, registerRules } from './intake'
import { deadGauge, waitingGauge } from './metrics'
import { Outbox } from './outbox'
import { pruneDelivered, readBacklogs } from './records'
import type { Rule } from './rule'
import { type RuleSummary, summarize } from './summary'
import { WebhookCarrier } from './webhook'
import { WriterPool } from './writer-pool'

const GRACE_MS = 2000
const COUNT_EVERY_MS = 2000
const PRUNE_EVERY_MS = 3_600_000

export interface ReactionOptions {
  rules: Rule[]
  database: Database
  source: ChainSource
  standIns?: StandIns
  /** The node's, at start. A new rule acts on the blocks above it. */
  finalizedHeight: number
}

export interface Reactions {
  /** Call it inside the indexer's transaction, once the changes up to that height are stored. */
  onFinalized(sql: Sql, finalizedHeight: number): Promise<void>
  /** The index moves no more. Resolves once the outbox holds all that the rules do about it. */
  finish(): Promise<void>
  close(): Promise<void>
}

/** For the one process that indexes. */
export async function startReactions({ database, source, ...options }: ReactionOptions): Promise<Reactions> {
  const writers = 'rpc' in source ? new WriterPool(source, database, options.standIns) : undefined
  const carriers = await openCarriers(options.rules, writers)
  const rules = [...carriers.keys()]
  const summaries = [...carriers].map(([rule, carrier]): [Rule, RuleSummary] => [
    rule,
    summarize(rule, carrier instanceof WebhookCarrier ? carrier.url : undefined),
  ])
  await database.transaction((sql) => registerRules(sql, summaries, options.finalizedHeight))
  let [{ lastFinalized }] = await database.query<{ lastFinalized: number }>(
    'select coalesce(max(finalized_height), -1) as "lastFinalized" from store.chain',
  )
  if (rules.length > 0) log.info(`Reacting with ${rules.map(({ name }) => name).join(', ')}.`)

  const couriers = [...carriers].map(([rule, carrier]) => new Courier(rule, new Outbox(database, rule.name), carrier))
  const wake = (name: string) => couriers.find(({ rule }) => rule.name === name)!.wake()
  const closing = new AbortController()
  const catchUp = new CatchUp(database, rules, wake, closing.signal)
  // Only hints for whom to wake: all of them also poll, so one that is lost or wrong costs nothing but time.
  let hints = { fired: [] as string[], areLevel: true }
  const stopListening = database.onCommit(() => {
    hints.fired.forEach(wake)
    if (!hints.areLevel) catchUp.wake()
    hints = { fired: [], areLevel: true }
  })
  writers?.watchFunds(closing.signal)
  void keepHouse(database, new Inspector(rules, options.finalizedHeight), closing.signal)
  return {
    async onFinalized(sql, finalizedHeight) {
      // A block's own transaction takes one step, and only for the rules that were level before it.
      hints = await fillOutbox(sql, rules, finalizedHeight, lastFinalized)
      lastFinalized = finalizedHeight
    },
    finish: () => catchUp.finish(),
    async close() {
      closing.abort()
      stopListening()
      await Promise.all(couriers.map((courier) => courier.stop(GRACE_MS)))
      // A standby must not go on reporting the numbers of its time in charge.
      waitingGauge.reset()
      deadGauge.reset()
    },
  }
}

async function openCarriers(rules: Rule[], writers: WriterPool | undefined): Promise<Map<Rule, Carrier>> {
  const carriers = new Map<Rule, Carrier>()
  for (const rule of rules) {
    try {
      if (rule.webhook) carriers.set(rule, new WebhookCarrier(rule.webhook))
      else if (writers) carriers.set(rule, new ChainCarrier(await writers.admit(rule.write!), () => writers.close()))
      else log.warn(`Reaction ${rule.name} is off: a recording cannot be written to.`)
    } catch (error) {
      throw error instanceof UserError ? new UserError(error.code, `Reaction ${rule.name}: ${error.message}`) : error
    }
  }
  return carriers
}

/** The gauges are set here and not when they are read, so that `/metrics` answers while the database is down. */
async function keepHouse(database: Database, inspector: Inspector, signal: AbortSignal): Promise<void> {
  for (let pruneAt = 0; !signal.aborted; await pause(COUNT_EVERY_MS, signal)) {
    try {
      const backlogs = await readBacklogs(database)
      if (signal.aborted) return
      waitingGauge.reset()
      deadGauge.reset()
      for (const { name, waiting, dead } of backlogs) {
        waitingGauge.set({ rule: name }, waiting)
        deadGauge.set({ rule: name }, dead)
      }
      for (const mismatch of await inspector.newMismatches(database)) log.warn(mismatch)
      if (Date.now() < pruneAt) continue
      if (!(await database.transaction(pruneDelivered))) pruneAt = Date.now() + PRUNE_EVERY_MS
    } catch {
      // The couriers report a database that is down.
    }
  }
}
