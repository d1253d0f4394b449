import { UserError } from '../errors'
import { OutOfRange } from './errors'
import type { Limits } from './runtime'
import type { Sender, SendOptions } from './sender'
import type { ChainState } from './state'
import type { WriteResult } from './transaction'
import {
  checkFields,
  checkInt32,
  checkRecord,
  type CheckedRecord,
  type CheckedWrite,
  type EntryPlace,
  INT32_MAX,
  keyBytes,
  recordId,
  valueBytes,
} from './write'

const MAX_GROUP = 100

export interface Adjustment extends EntryPlace {
  /** What to add. A debit is negative. */
  by: number
  /** A debit may not end below this. Default: 0. */
  min?: number
  /** A credit may not end above this. Default: the largest int32. */
  max?: number
  /** What a missing entry counts as. Default: 0. */
  initial?: number
}

export interface AdjustResult extends WriteResult {
  previous: number
  value: number
}

interface Request extends CheckedRecord, Required<Pick<Adjustment, 'by' | 'min' | 'max' | 'initial'>> {
  key: Buffer
  /** The entry's name among those of a group. */
  entry: string
  options: SendOptions
  resolve(result: AdjustResult): void
  reject(error: unknown): void
}

type Outcome = { previous: number; value: number } | UserError

/** An account can land one compare-and-set in a block, so adjustments that wait together share a transaction. */
export class Adjuster {
  /** The group whose turn has not come, which others may join. */
  #open: Request[] | undefined

  constructor(
    private readonly sender: Sender,
    private readonly limits: Limits,
  ) {}

  adjust(adjustment: Adjustment, options: SendOptions): Promise<AdjustResult> {
    return new Promise((resolve, reject) => {
      checkFields(adjustment, ['game', 'player', 'route', 'key', 'by', 'min', 'max', 'initial'])
      const { by, min = 0, max = INT32_MAX, initial = 0 } = adjustment
      for (const [name, value] of Object.entries({ by, min, max, initial })) checkInt32(`field \`${name}\``, value)
      const [record, key] = [checkRecord(adjustment), keyBytes(adjustment.key)]
      const entry = `${recordId(record)}/${key.toString('hex')}`
      const request = { ...record, key, entry, by, min, max, initial, options, resolve, reject }
      if (this.#open && this.#canJoin(this.#open, request)) this.#open.push(request)
      else void this.#run((this.#open = [request]))
    })
  }

  /** Called for every other write, so that no adjustment overtakes it by joining an earlier group. */
  closeGroup(): void {
    this.#open = undefined
  }

  /** A group fails as one, so its members must need the same permission and meet the same limits. */
  #canJoin(group: Request[], next: Request): boolean {
    const [first] = group
    const isAlike = (['finality', 'timeoutMs', 'onSigned'] as const).every(
      (name) => first.options[name] === next.options[name],
    )
    if (group.length >= MAX_GROUP || !isAlike) return false
    const canMix = this.limits.canBatch && this.limits.bound === null
    return canMix ? first.game === next.game && first.route === next.route : first.entry === next.entry
  }

  async #run(group: Request[]): Promise<void> {
    const close = () => this.#open === group && this.closeGroup()
    let outcomes: Outcome[] = []
    try {
      const result = await this.sender.update(async (state) => {
        close()
        const plan = await applyAll(group, state)
        outcomes = plan.outcomes
        return plan.writes
      }, group[0].options)
      for (const [place, outcome] of outcomes.entries()) {
        if (outcome instanceof UserError) group[place].reject(outcome)
        else group[place].resolve({ ...result!, ...outcome })
      }
    } catch (error) {
      close()
      for (const request of group) request.reject(error)
    }
  }
}

async function applyAll(group: Request[], state: ChainState): Promise<{ outcomes: Outcome[]; writes: CheckedWrite[] }> {
  const stored = await Promise.all(group.map((request) => state.get(request)))
  const writes = new Map<string, CheckedWrite & { value: Buffer }>()
  const outcomes = group.map(({ game, player, route, key, entry, by, min, max, initial }, place): Outcome => {
    const bytes = writes.get(entry)?.value ?? stored[place]
    if (bytes && bytes.length !== 4)
      return new UserError('NOT_INT32', `The entry holds ${bytes.length} bytes, not an int32, so it was left alone.`)
    const previous = bytes?.readInt32LE() ?? initial
    const value = previous + by
    if (by < 0 ? value < min : by > 0 && value > max) return new OutOfRange(previous, by, min, max)
    writes.set(entry, { op: 'set', game, player, route, key, value: valueBytes(value) })
    return { previous, value }
  })
  return { outcomes, writes: [...writes.values()] }
}
