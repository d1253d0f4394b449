import type { Hex } from '../chain/chain'
import { blake2 } from './blake2'
import type { Block, CallData, Decoded, Event } from './block'
import { walkCalls } from './call-tree'
import { callsIn, carriedCalls } from './carried-calls'
import { codecOf } from './codec'
import type { TypeId } from './metadata-types'
import { runnersOf } from './runners'
import { ScaleInput } from './scale-input'

/** The first byte of a sibling's page that holds plain messages, one after another. */
const CONCATENATED_XCM = 0

/** The calls that a block's XCM programs could run, which are those of their `Transact` instructions. */
export class XcmMessages {
  private arrived: Map<Hex, CallData[]> | undefined

  constructor(private readonly block: Block) {}

  /** Null where the program is not in this block: it waited in a queue, or a hidden call ran it. */
  callsRunBy(kind: 'xcm' | 'messages', event: Event): CallData[] | null {
    if (kind === 'xcm') return this.executed(event)
    const id = event.args?.id ?? event.args?.messageId ?? event.args?.messageHash ?? event.args?.[0] ?? event.args
    return (this.arrived ??= this.readArrivals()).get(id) ?? null
  }

  /** Transfers report the programs that they build too, and those hold no `Transact`. */
  private executed(event: Event): CallData[] | null {
    const { runtime, extrinsics } = this.block
    const pallet = event.name.split('.')[0]
    const root = extrinsics[event.extrinsicIndex ?? -1]?.call
    if (!root) return null
    const calls: CallData[] = []
    let isHidden = false
    walkCalls(root, (call) => {
      if (!call.success) return
      if (call.name === `${pallet}.execute`) calls.push(...carriedCalls(runtime, call))
      else isHidden ||= call.isOpaque || runnersOf(runtime).running.has(call.name)
    })
    const nests = (call: CallData): boolean =>
      call.name.startsWith(`${pallet}.execute`) || carriedCalls(runtime, call).some(nests)
    return isHidden || calls.some(nests) ? null : calls
  }

  /** A parachain's inherent brings the messages. Events name one by its hash, or by the topic that ends it. */
  private readArrivals(): Map<Hex, CallData[]> {
    const { runtime, extrinsics } = this.block
    const arrived = new Map<Hex, CallData[]>()
    const type = this.messageType()
    const args = extrinsics.find(({ call }) => call?.name.endsWith('.set_validation_data'))?.call!.args
    const data = args?.inboundMessagesData ?? args?.data
    if (type === undefined || !data) return arrived

    const add = (hex: Hex, isPage: boolean) => {
      const input = new ScaleInput(hex)
      try {
        if (isPage && input.u8() !== CONCATENATED_XCM) return
        while (input.remaining > 0) {
          const start = input.position
          const message = codecOf(runtime).read(type, input)
          const last = message.value?.at?.(-1)
          const ids = [blake2(input.bytes.subarray(start, input.position)), last?.__kind === 'SetTopic' && last.value]
          const calls = callsIn(runtime, type, message)
          for (const id of ids) if (id) arrived.set(id, [...(arrived.get(id) ?? []), ...calls])
        }
      } catch {
        // What follows a message that cannot be read stays unknown, and so counts as a hidden call.
      }
    }
    const listed = (messages: Decoded): Decoded[] => messages?.fullMessages ?? messages ?? []
    for (const { msg } of listed(data.downwardMessages)) add(msg, false)
    for (const [, pages] of listed(data.horizontalMessages)) for (const page of [pages].flat()) add(page.data, true)
    return arrived
  }

  private messageType(): TypeId | undefined {
    const { runtime } = this.block
    for (const [event, kind] of runnersOf(runtime).events) {
      if (kind === 'xcm') return runtime.calls.definitions[`${event.split('.')[0]}.execute`]?.fields[0].type
    }
  }
}
