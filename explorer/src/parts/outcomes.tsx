import { Badge, Outcome, type Tone } from './figures'

/** How each outcome of a call inside a wrapper shows: on that call, and as a sign on its extrinsic. */
const OUTCOMES = {
  FAILED: { tone: 'bad', words: 'Failed', sign: 'Inner call failed', why: 'It ran, and ended with an error' },
  ROLLED_BACK: {
    tone: 'warn',
    words: 'Rolled back',
    sign: 'Calls rolled back',
    why: 'A wrapper around it failed as a whole, which undid all that it had run',
  },
  NEVER_RUN: {
    tone: 'plain',
    words: 'Never run',
    sign: 'Calls never run',
    why: 'Its wrapper stopped before it, or had no need of it',
  },
  AWAITING_APPROVAL: {
    tone: 'accent',
    words: 'Awaiting approval',
    sign: 'Awaiting approval',
    why: 'After this extrinsic its multisig lacked approvals. A later one may have run it',
  },
} satisfies Record<string, { tone: Tone; words: string; sign: string; why: string }>

export interface CallResult {
  outcome: keyof typeof OUTCOMES | 'SUCCEEDED'
  error: string | null
  opaque: boolean
}

export const RESULT = 'success error { pallet name docs } callOutcomes opaque'

export interface ReceiptResult {
  success: boolean
  error: { pallet: string | null; name: string; docs: string | null } | null
  callOutcomes: CallResult['outcome'][]
  opaque: boolean
}

const Opaque = () => (
  <Badge tone="warn" title="It may have run other calls, whose outcomes cannot be told">
    May hide calls
  </Badge>
)

export function CallOutcome({ outcome, error, opaque }: CallResult) {
  const shown = outcome !== 'SUCCEEDED' && OUTCOMES[outcome]
  return (
    <span className="signs">
      {shown ? (
        <Badge tone={shown.tone} title={shown.why}>
          {shown.words}
          {error && `: ${error}`}
        </Badge>
      ) : (
        <Outcome success />
      )}
      {opaque && <Opaque />}
    </span>
  )
}

/** An extrinsic can succeed while calls inside it do not. */
export function ReceiptOutcome({ success, error, callOutcomes, opaque }: ReceiptResult) {
  if (error?.name === 'OutcomeUnknown' && !error.pallet) return <Badge title={error.docs!}>Unknown</Badge>
  const signs = Object.entries(OUTCOMES).filter(([outcome]) => callOutcomes.some((each) => each === outcome))
  return (
    <span className="signs">
      <Outcome success={success} error={error && [error.pallet, error.name].filter(Boolean).join('.')} />
      {signs.map(([outcome, { tone, sign }]) => (
        <Badge key={outcome} tone={tone}>
          {sign}
        </Badge>
      ))}
      {opaque && <Opaque />}
    </span>
  )
}
