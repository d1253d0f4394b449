import type { Hex } from '../abi/reading'
import type { Activity } from './activity'
import type { Header } from './fields'
import type { PalletEvent } from './shapes'

/** A code's hash. Null where it cannot be told, or there is none. */
export type Code = Hex | null

const CONTRACT_INFO = 'Contracts.ContractInfoOf'
/** The errors of a read that no retry can mend. */
const STATE_IS_GONE = ['STATE_UNAVAILABLE', 'NOT_RECORDED']

/** Which code one contract had at each point of one block. */
export class CodeHistory {
  /** `codes` has the code before each of `changes`, and then the one after the last. */
  private constructor(
    private readonly activity: Activity,
    private readonly changes: PalletEvent[],
    private readonly codes: Code[],
  ) {}

  /** Reads storage only where neither the block nor `known`, the code before it, tells. */
  static async of(contract: Hex, known: Code, header: Header, activity: Activity): Promise<CodeHistory> {
    const events = activity.events.filter((event) => event.contract === contract)
    const changes = events.filter(({ kind }) => kind === 'codeChanged' || kind === 'ended')
    const codes: Code[] = []
    for (let place = 0; place <= changes.length; place++) {
      const [before, after]: (PalletEvent | undefined)[] = [changes[place - 1], changes[place]]
      const isWithin = ({ source: { index } }: PalletEvent) =>
        index > (before?.source.index ?? -1) && index < (after?.source.index ?? Infinity)
      const birth = events.find((event) => event.kind === 'instantiated' && isWithin(event))
      const stored = () =>
        !after ? storedCode(header, contract) : before ? null : storedCode(header.getParent(), contract)

      if (after?.kind === 'codeChanged') codes.push(after.oldCodeHash)
      else if (before?.kind === 'codeChanged') codes.push(before.newCodeHash)
      else if (birth) codes.push(activity.calls.find(({ report }) => report === birth)?.codeHash ?? (await stored()))
      else codes.push(before ? null : (known ?? (await stored())))
    }
    return new CodeHistory(activity, changes, codes)
  }

  /** Just before the event with this index. */
  at(index: number): Code {
    return this.codes[this.changes.filter(({ source }) => source.index < index).length]
  }

  /** The code whose constructor ran, which may have replaced it before `birth` was reported. */
  born(birth: PalletEvent): Code {
    const { index } = birth.source
    return this.codes[this.changes.findLastIndex(({ kind, source }) => kind === 'ended' && source.index < index) + 1]
  }

  /** Each code that may have emitted the event. The pallet reports where a call ends, and not where it begins. */
  emitters(event: PalletEvent): Code[] {
    const run = this.activity.runOf.get(event)!
    const own = run.events.filter(({ contract }) => contract === event.contract)
    const place = own.indexOf(event)
    const codes = new Set([this.at(own[0].source.index)])
    own.forEach((other, at) => {
      if (at > place && other.kind === 'delegated') codes.add(other.codeHash)
      if (at > place || !this.changes.includes(other)) return
      // Code that replaces itself runs to its end, and only a further call runs the new code.
      const ends = own.slice(at).filter(({ kind }) => kind === 'called' || kind === 'instantiated')
      if (!run.isOneCall || ends.length !== 1) codes.add(this.at(other.source.index + 1))
    })
    return [...codes]
  }
}

export async function storedCode(
  { _runtime: runtime, hash }: Pick<Header, '_runtime' | 'hash'>,
  contract: Hex,
): Promise<Code> {
  if (!runtime.hasStorageItem(CONTRACT_INFO)) return null
  try {
    const info = await runtime.getStorage(hash, CONTRACT_INFO, contract)
    // While contracts paid rent, the record was either alive or a tombstone.
    return (info?.__kind === 'Alive' ? info.value : info)?.codeHash ?? null
  } catch (error) {
    if (STATE_IS_GONE.includes((error as { code: string }).code)) return null
    throw error
  }
}
