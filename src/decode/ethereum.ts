import { isUtf8 } from 'node:buffer'
import type { Runtime } from '@subsquid/substrate-runtime'
import { bytesOf } from './blake2'
import type { CallData, Decoded, DispatchError, Extrinsic } from './block'
import { describeError } from './dispatch-error'
import { feesOf, paymentOf } from './fee'
import { locateFields } from './fields'
import { perRuntime } from './per-runtime'

/** Fills in what an Ethereum transaction has in place of a signature and a verdict. */
type Describer = (extrinsic: Extrinsic) => void

/** pallet-revive makes an account of an Ethereum address by padding it so. */
const PADDING = 'ee'.repeat(12)
const ADDRESS_DIGITS = 42
/** A transaction to this address of pallet-revive carries a call of the runtime. */
const RUNTIME_ADDRESS = Buffer.from('modlpy/paddr').toString('hex')

/** By name, the bare calls that are Ethereum transactions. */
export const ethereumCallsOf = perRuntime((runtime) => {
  const describers = new Map<string, Describer>()
  for (const [call, { pallet, name, fields }] of Object.entries(runtime.calls.definitions)) {
    const [only] = fields.length === 1 ? fields : []
    const isFrontier = name === 'transact' && only?.name === 'transaction' && runtime.hasEvent(`${pallet}.Executed`)
    const describe = isFrontier ? frontier(runtime, pallet) : name === 'eth_transact' ? revive(runtime, pallet) : null
    if (describe) describers.set(call, describe)
  }
  return describers
})

/** The call charges for its gas itself, and succeeds whatever becomes of the transaction. */
function frontier(runtime: Runtime, pallet: string): Describer | null {
  const name = `${pallet}.Executed`
  const { getters } = locateFields(runtime, runtime.events.get(name).fields, {
    from: { sorts: ['bytes', 'account'] },
    exitReason: { sorts: ['enum'] },
    extraData: { sorts: ['bytes'], isOptional: true },
  })
  if (!getters) return null
  return (extrinsic) => {
    const args = extrinsic.events.findLast((event) => event.name === name)?.args
    const sender = args ? getters.from(args) : null
    extrinsic.ethereum = {
      sender,
      error: args ? errorOf(pallet, getters.exitReason(args), getters.extraData(args)) : null,
    }
    if (!args) return
    const taken = feesOf(runtime).taken(extrinsic.events, 'first')
    // Where accounts are longer than addresses, only the withdrawal shows which one the chain maps the sender to.
    const paid = taken && (taken.who === sender || taken.who!.length !== ADDRESS_DIGITS) ? taken : undefined
    Object.assign(extrinsic, { signer: paid?.who ?? sender }, paymentOf(paid))
  }
}

function errorOf(pallet: string, { __kind, value }: Decoded, data: string | undefined): DispatchError | null {
  if (__kind === 'Succeed') return null
  const cause = value?.__kind === 'CallErrorAsFatal' ? value.value : value
  const bytes = bytesOf(data ?? '0x')
  // A revert's data is its message where it has one.
  const message = isUtf8(bytes) && !/\p{Cc}/u.test(bytes.toString()) ? bytes.toString() : ''
  const docs = (typeof cause?.value === 'string' ? cause.value : message) || null
  return { pallet, name: cause?.__kind ?? __kind, docs }
}

/** The runtime turns it into a signed call, which pays as any other does. Newer ones succeed where it reverts. */
function revive(runtime: Runtime, pallet: string): Describer {
  return (extrinsic) => {
    const fees = feesOf(runtime)
    const stated = fees.stated(extrinsic.events)
    const signer = stated?.who ?? null
    const revert = extrinsic.events.findLast(({ name }) => name === `${pallet}.EthExtrinsicRevert`)
    const isAddress = signer?.length === ADDRESS_DIGITS || signer?.endsWith(PADDING)
    extrinsic.signer = signer
    extrinsic.ethereum = {
      sender: isAddress ? signer!.slice(0, ADDRESS_DIGITS) : null,
      error: revert ? describeError(runtime, revert.args.dispatchError) : null,
    }
    Object.assign(extrinsic, fees.payment(extrinsic, stated, undefined))
  }
}

/** Its bytes may hold a call of the runtime, which no argument shows. */
export function hidesRuntimeCall({ args }: CallData): boolean {
  return typeof args.payload === 'string' && args.payload.includes(RUNTIME_ADDRESS)
}

/** The account that pallet-revive's `dispatch_as_fallback_account` acts for. Its releases differ for any other caller. */
export function isFallbackAccount(account: string): boolean {
  return account.endsWith(PADDING)
}
