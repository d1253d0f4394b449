import { decodeEvent, decodeInput } from './abi/decode'
import type { Addresses, Hex } from './abi/reading'
import { ContractCall, ContractCodeChange, ContractEvent, ContractInstantiation, type Contract } from './model'
import { activityOf, type Activity, type PlacedCall } from './pallet/activity'
import { CodeHistory, storedCode } from './pallet/code-history'
import { errorNameOf } from './pallet/error-name'
import type { Block, Header } from './pallet/fields'
import type { Hash, PalletEvent } from './pallet/shapes'
import type { Watched } from './watched'

/** A contract of the configuration, with its row as it stands. */
export interface Tracked {
  watched: Watched
  row: Contract
}

/** A call of a contract: in an extrinsic, reported by an event, or both. */
interface Invocation {
  contract: Hex | null
  start: number
  call?: PlacedCall
  report?: PalletEvent
}

/** What blocks add to the tables. It brings the contracts' own rows up to date as it goes. */
export class Rows {
  readonly instantiations: ContractInstantiation[] = []
  readonly calls: ContractCall[] = []
  readonly events: ContractEvent[] = []
  readonly codeChanges: ContractCodeChange[] = []
  readonly changed = new Set<Contract>()

  /** `tracked` is by public key. */
  constructor(
    private readonly tracked: ReadonlyMap<Hex | null, Tracked>,
    private readonly addresses: Addresses,
    private readonly hash: Hash,
  ) {}

  /** Any contract may have changed its code in the missing blocks. `header` is the first block after them. */
  async passGap(header: Header): Promise<void> {
    for (const { watched, row } of this.tracked.values()) {
      row.codeHash = await storedCode(header.getParent(), watched.address)
      if (row.codeHash) row.terminatedAtHeight = null
      this.changed.add(row)
    }
  }

  async add(block: Block): Promise<void> {
    const { header } = block
    const activity = activityOf(block, this.hash)
    const invocations = invocationsOf(activity)
    for (const address of new Set([...activity.events, ...invocations].map(({ contract }) => contract))) {
      const tracked = this.tracked.get(address)
      if (!tracked) continue
      const { watched, row } = tracked
      const history = await CodeHistory.of(watched.address, row.codeHash ?? null, header, activity)
      for (const event of activity.events)
        if (event.contract === address) this.addEvent(tracked, event, history, activity)
      invocations.forEach((invocation, place) => {
        if (invocation.contract === address) this.addCall(tracked, invocation, place, history, header)
      })
      row.codeHash = history.at(Infinity)
      this.changed.add(row)
    }
  }

  private addEvent({ watched, row }: Tracked, event: PalletEvent, history: CodeHistory, { calls }: Activity): void {
    const { block: header, index, extrinsicIndex, topics } = event.source
    const common = commonOf(row, header, index, extrinsicIndex)
    switch (event.kind) {
      case 'emitted': {
        const { data } = event
        const reading = watched.read(history.emitters(event), (abi) => decodeEvent(abi, data, topics, this.addresses))
        row.eventCount++
        return keep(this.events, new ContractEvent({ ...common, ...reading, topics, data }))
      }
      case 'instantiated': {
        const call = calls.find(({ report }) => report === event)
        const codeHash = history.born(event)
        const reading =
          call && watched.read([codeHash], (abi) => decodeInput(abi, 'constructors', call.data, this.addresses))
        const facts = { deployer: this.addresses.encode(event.caller), codeHash, value: call?.value, data: call?.data }
        Object.assign(row, { instantiatedAtHeight: header.height, terminatedAtHeight: null })
        return keep(this.instantiations, new ContractInstantiation({ ...common, ...facts, ...reading }))
      }
      case 'codeChanged': {
        const { oldCodeHash, newCodeHash } = event
        return void this.codeChanges.push(new ContractCodeChange({ ...common, oldCodeHash, newCodeHash }))
      }
      case 'ended':
        row.terminatedAtHeight = header.height
    }
  }

  private addCall(
    { watched, row }: Tracked,
    { call, report, start }: Invocation,
    place: number,
    history: CodeHistory,
    header: Header,
  ): void {
    const caller = report?.kind === 'called' ? report.caller : call?.caller
    const common = {
      ...commonOf(row, header, place, (call ?? report)?.source.extrinsicIndex),
      caller: caller && this.addresses.encode(caller),
    }
    row.callCount++
    if (!call) return keep(this.calls, new ContractCall({ ...common, direct: false, success: true }))
    const { source, value, data } = call
    const reading = watched.read([history.at(start)], (abi) => decodeInput(abi, 'messages', data, this.addresses))
    const outcome = { success: source.success, error: errorNameOf(source) }
    keep(this.calls, new ContractCall({ ...common, ...outcome, ...reading, direct: true, value, data }))
  }
}

/** Of all contracts, so that a call's place does not depend on the configuration. */
function invocationsOf({ calls, events }: Activity): Invocation[] {
  const direct = calls
    .filter(({ kind }) => kind === 'called')
    .map((call) => ({ contract: call.report?.contract ?? call.contract, start: call.start, call, report: call.report }))
  const claimed = new Set(direct.map(({ report }) => report))
  const indirect = events
    .filter((event) => event.kind === 'called' && !claimed.has(event))
    .map((report) => ({ contract: report.contract, start: report.source.index, report }))
  return [...direct, ...indirect].sort((one, other) => (one.start === other.start ? 0 : one.start - other.start))
}

function commonOf(contract: Contract, { height, timestamp }: Header, index: number, extrinsicIndex?: number) {
  return {
    id: `${String(height).padStart(10, '0')}-${String(index).padStart(6, '0')}`,
    contract,
    height,
    time: timestamp === undefined ? null : new Date(timestamp),
    extrinsic: extrinsicIndex === undefined ? null : `${height}-${extrinsicIndex}`,
  }
}

function keep<Row extends ContractInstantiation | ContractCall | ContractEvent>(rows: Row[], row: Row): void {
  rows.push(row)
  if (row.fault) row.contract.undecodedCount++
}
