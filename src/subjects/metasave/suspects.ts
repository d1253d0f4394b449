import type { Hex } from '../../chain/chain'
import type { Block, Call, CallData } from '../../decode/block'
import { carriedCalls } from '../../decode/carried-calls'
import { perRuntime } from '../../decode/per-runtime'
import { runnersOf } from '../../decode/runners'
import { isMetasaveCall, operationOf } from './operations'
import type { MetasaveRecord } from './record'
import type { Release } from './release'

/** `event` reports the dispatch that ran the call, where the runtime ran it by itself. */
interface Mention {
  record: MetasaveRecord
  key?: string
  event: number | null
}

/** A migration that takes many blocks reports each step. */
const MIGRATION_STEP = /\.Migration(Advanced|Completed|Failed)$/

const migrationEventsOf = perRuntime((runtime) =>
  Object.keys(runtime.events.definitions).filter((name) => MIGRATION_STEP.test(name)),
)

/** The parts of the pallet's storage that a block may have changed out of sight. */
export class Suspects {
  readonly mentions: Mention[] = []
  /** Each lies within one of the pallet's maps. */
  readonly prefixes: { prefix: Hex; event: number | null }[] = []

  constructor(
    private readonly block: Block,
    private readonly release: Release,
  ) {}

  get isEmpty(): boolean {
    return this.mentions.length === 0 && this.prefixes.length === 0
  }

  addEverything(): void {
    this.addPrefix('0x', null)
  }

  /** The call and all that it carries, whether or not they took effect. */
  addCall(call: CallData, event: number | null): void {
    const { layout } = this.release
    const [first] = Object.values(call.args ?? {})
    if (call.name === 'System.set_storage') for (const [key] of first as Hex[][]) this.addKey(key, event)
    else if (call.name === 'System.kill_storage') for (const key of first as Hex[]) this.addKey(key, event)
    else if (call.name === 'System.kill_prefix') this.addPrefix(first as Hex, event)
    else if (isMetasaveCall(this.release, call)) {
      const operation = operationOf(this.release, call, null)
      if (operation) this.mentions.push({ record: operation.record, key: operation.key, event })
      else this.addPrefix(call.name.endsWith('.register_game') ? layout.prefixes.AuthoritiesMap : '0x', event)
    } else for (const carried of carriedCalls(this.block.runtime, call)) this.addCall(carried, event)
  }

  /** Whether the block gives a reason for the record to differ. */
  covers(record: MetasaveRecord): boolean {
    const storageKey = this.release.layout.keyOf(record)
    return (
      this.prefixes.some(({ prefix }) => storageKey.startsWith(prefix)) ||
      this.mentions.some((mention) => mention.record.id === record.id)
    )
  }

  /** The event of the last dispatch that names this entry, most closely. */
  causeOf(record: MetasaveRecord, key: string): number | null {
    const mentions = this.mentions.filter((mention) => mention.record.id === record.id)
    const named = mentions.findLast((mention) => mention.key === key) ?? mentions.findLast((mention) => !mention.key)
    if (named || this.prefixes.every(({ event }) => event === null)) return named?.event ?? null
    const storageKey = this.release.layout.keyOf(record)
    return this.prefixes.findLast(({ prefix }) => storageKey.startsWith(prefix))?.event ?? null
  }

  private addKey(key: Hex, event: number | null): void {
    const record = this.release.layout.recordAt(key)
    if (record) this.mentions.push({ record, event })
  }

  private addPrefix(prefix: Hex, event: number | null): void {
    for (const map of Object.values(this.release.layout.prefixes)) {
      if (map.startsWith(prefix)) this.prefixes.push({ prefix: map, event })
      else if (prefix.startsWith(map)) this.prefixes.push({ prefix, event })
    }
  }
}

/** Null for the usual block, in which nothing could have. */
export async function suspectsOf(block: Block, release: Release, unexplained: Call[]): Promise<Suspects | null> {
  const suspects = new Suspects(block, release)
  const steps = migrationEventsOf(block.runtime)
  const migrates = block.followsUpgrade || steps.some((step) => block.events.some(({ name }) => name === step))
  if (migrates || block.hasUnreadable) suspects.addEverything()
  for (const call of unexplained) {
    // Only a wrapper that is new to us is sure to show, in its arguments, all that it may have run.
    if (call.isOpaque && !runnersOf(block.runtime).opaque.has(call.name)) suspects.addEverything()
    else suspects.addCall(call, null)
  }
  for (const { call, event } of block.hasDispatches ? await block.dispatches() : []) {
    if (call) suspects.addCall(call, event.index)
    else suspects.addEverything()
  }
  return suspects.isEmpty ? null : suspects
}
