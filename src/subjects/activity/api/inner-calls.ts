export type CallOutcome = 'SUCCEEDED' | 'FAILED' | 'ROLLED_BACK' | 'NEVER_RUN' | 'AWAITING_APPROVAL'

/** A call as it is stored. The extrinsic's own is at position 0. */
export interface CallRow {
  position: number
  parent: number | null
  depth: number
  name: string
  origin: string | null
  root: boolean
  success: boolean | null
  error: string | null
  opaque: boolean
}

export type InnerCall = CallRow & { outcome: CallOutcome }

const MULTISIG = /\.(approve_)?as_multi$/
/** These outlive the failure of their calls, so where they fail themselves they have begun none. */
const FAILS_ONLY_BEFORE =
  /^(Utility\.(batch|dispatch_as)|Proxy\.proxy)$|\.(force_batch|proxy_announced|sudo\w*|(approve_)?as_multi|mandate|relay_tx)$/

/** Only a success and an error are stored. Why a call has neither follows from its wrapper and the call before it. */
function outcomeOf(call: CallRow, wrapper: InnerCall, before: InnerCall | undefined): CallOutcome {
  if (call.success) return 'SUCCEEDED'
  if (call.error !== null) return 'FAILED'
  if (wrapper.outcome === 'FAILED') return FAILS_ONLY_BEFORE.test(wrapper.name) ? 'NEVER_RUN' : 'ROLLED_BACK'
  if (wrapper.outcome !== 'SUCCEEDED') return wrapper.outcome
  if (MULTISIG.test(wrapper.name)) return 'AWAITING_APPROVAL'
  // Old runtimes report a failure with no error.
  if (!before || wrapper.name.endsWith('.force_batch')) return 'FAILED'
  const isReached = (before.outcome === 'SUCCEEDED') !== wrapper.name.endsWith('.if_else')
  return isReached ? 'FAILED' : 'NEVER_RUN'
}

/** The calls inside an extrinsic, from all of its calls in order. */
export function innerCallsOf([outermost, ...inner]: CallRow[]): InnerCall[] {
  if (inner.length === 0) return []
  const calls: InnerCall[] = [{ ...outermost, outcome: outermost.success ? 'SUCCEEDED' : 'FAILED' }]
  const lastChildren = new Map<InnerCall, InnerCall>()
  for (const row of inner) {
    const wrapper = calls[row.parent!]
    calls[row.position] = { ...row, outcome: outcomeOf(row, wrapper, lastChildren.get(wrapper)) }
    lastChildren.set(wrapper, calls[row.position])
  }
  return calls.slice(1)
}
