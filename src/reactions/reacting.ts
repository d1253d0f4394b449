import { setTimeout as sleep } from 'node:timers/promises'
import type { ChainSource } from '../chain/settings'
import { UserError } from '../errors'
import { log } from '../log'
import type { Database, Sql } from '../store/sql'
import type { StandIns } from '../writer'
import type { Carrier } from './carrier'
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
  await database.transaction(async (sql) => {
    await registerRules(sql, summaries, options.finalizedHeight)
    // A rule that starts in the past does not wait for finality to move.
    const [chain] = await sql.query<{ height: number | null }>('select finalized_height as height from store.chain')
    if (chain?.height != null) await fillOutbox(sql, rules, chain.height)
  })
  if (rules.length > 0) log.info(`Reacting with ${rules.map(({ name }) => name).join(', ')}.`)

  const couriers = [...carriers].map(([rule, carrier]) => new Courier(rule, new Outbox(database, rule.name), carrier))
  // Only a hint for whom to wake: a courier also polls, so one that is lost or wrong costs nothing but time.
  const fired = new Set<string>()
  const stopListening = database.onCommit(() => {
    for (const courier of couriers) if (fired.delete(courier.rule.name)) courier.wake()
  })
  const closing = new AbortController()
  void keepHouse(database, new Inspector(rules, options.finalizedHeight), closing.signal)
  return {
    async onFinalized(sql, finalizedHeight) {
      for (const name of await fillOutbox(sql, rules, finalizedHeight)) fired.add(name)
    },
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
  for (let pruneAt = 0; !signal.aborted; await sleep(COUNT_EVERY_MS, undefined, { signal }).catch(() => {})) {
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
      await database.transaction(pruneDelivered)
      pruneAt = Date.now() + PRUNE_EVERY_MS
    } catch {
      // The couriers report a database that is down.
    }
  }
}
