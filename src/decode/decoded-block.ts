import type { Runtime } from '@subsquid/substrate-runtime'
import type { Chain, Hex, RawBlock } from '../chain/chain'
import type { Block, Dispatch, Event, Extrinsic, State, Unreadable } from './block'
import { readDispatches } from './dispatches'
import type { Contents } from './read-block'
import { runnersOf } from './runners'
import { ChainState } from './state'

/** What a block inherits from its parent. */
export interface Lineage {
  /** The code that the parent left, which executes the block. */
  runtime: Runtime
  /** The code that executed the parent, and so describes the storage that it left. */
  parentRuntime: Runtime
  followsUpgrade: boolean
  /** No node can describe the code that executed the block. `runtime` is then the code that the block left. */
  isLost?: boolean
}

export class DecodedBlock implements Block {
  readonly height: number
  readonly hash: Hex
  readonly parentHash: Hex
  readonly runtime: Runtime
  readonly followsUpgrade: boolean
  time: number | null
  readonly extrinsics: Extrinsic[]
  readonly events: Event[]
  readonly unreadable: Unreadable[]
  readonly hasUnreadable: boolean
  readonly hasDispatches: boolean
  readonly state: State
  readonly parentState: State
  private read: Promise<Dispatch[]> | undefined

  constructor(
    chain: Chain,
    readonly raw: RawBlock,
    { runtime, parentRuntime, followsUpgrade }: Lineage,
    contents: Contents,
  ) {
    this.height = raw.height
    this.hash = raw.hash
    this.parentHash = raw.parentHash
    this.runtime = runtime
    this.followsUpgrade = followsUpgrade
    this.time = contents.time
    this.extrinsics = contents.extrinsics
    this.events = contents.events
    this.unreadable = contents.unreadable
    this.hasUnreadable = contents.unreadable.length > 0
    const runs = runnersOf(runtime).events
    this.hasDispatches = runs.size > 0 && contents.events.some((event) => runs.has(event.name))
    this.state = new ChainState(chain, runtime, raw.hash)
    this.parentState = new ChainState(chain, parentRuntime, raw.height === 0 ? null : raw.parentHash)
  }

  dispatches(): Promise<Dispatch[]> {
    return (this.read ??= this.hasDispatches ? readDispatches(this) : Promise.resolve([]))
  }
}
