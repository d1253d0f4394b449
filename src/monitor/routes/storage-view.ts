import type { Codec } from '@polkadot/types/types' with { 'resolution-mode': 'import' }
import { TOO_BIG, type Hex } from '../../chain/chain'
import { StateUnavailable } from '../../chain/errors'
import type { WatchedNode } from '../watched-node'
import type { PolkadotRuntime } from './polkadot-js'

/** One node's storage at one block, as polkadot.js values. */
export class StorageView {
  constructor(
    private readonly node: WatchedNode,
    readonly runtime: PolkadotRuntime,
    private readonly at: Hex,
  ) {}

  async get<Value = Codec>(item: string, ...args: unknown[]): Promise<Value | null> {
    const [value] = await this.values(item, [this.runtime.item(item).key(...args)])
    return value as Value | null
  }

  async keys(item: string, ...leading: unknown[]): Promise<Hex[]> {
    const keys: Hex[] = []
    for await (const page of this.node.keys(this.runtime.item(item).key(...leading), this.at)) keys.push(...page)
    return keys
  }

  async values(item: string, keys: Hex[]): Promise<(Codec | null)[]> {
    const { decode } = this.runtime.item(item)
    return (keys.length === 0 ? [] : await this.node.storage(keys, this.at)).map((value) => {
      if (value === TOO_BIG) throw new StateUnavailable(`A value of ${item} is too big for the node to send.`)
      return decode(value)
    })
  }
}
