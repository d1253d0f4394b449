import { Bytes, WITHHELD } from 'metasave-indexer/client'
import type { ReactNode } from 'react'
import { useChain } from '../data/chain'
import { inTokens } from '../data/decimals'
import { cutTo } from './bytes'

const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'medium', hourCycle: 'h23' })
const WITHHELD_HEX = Bytes.from(WITHHELD).hex

export const count = (value: number | string | bigint) => BigInt(value).toLocaleString('en')

export const plural = (amount: number, noun: string) => `${count(amount)} ${noun}${amount === 1 ? '' : 's'}`

export function byteSize(size: number): string {
  return size < 1000 ? `${size} B` : size < 1e6 ? `${(size / 1e3).toFixed(1)} kB` : `${(size / 1e6).toFixed(1)} MB`
}

/** `TIMED_OUT` as `Timed out`. */
export const inWords = (name: string) => name[0] + name.slice(1).toLowerCase().replaceAll('_', ' ')

export const None = () => <span className="muted">–</span>

export const Count = ({ value }: { value: number | string | null }) => (value === null ? <None /> : <>{count(value)}</>)

export const Percent = ({ perbill }: { perbill: number | null }) =>
  perbill === null ? <None /> : <>{perbill / 1e7}%</>

export function Time({ value }: { value: string | Date | null | undefined }) {
  if (!value) return <None />
  const date = new Date(value)
  if (Number.isNaN(date.getTime())) return <None />
  return (
    <time className="muted" dateTime={date.toISOString()} title={date.toISOString()}>
      {TIME.format(date)}
    </time>
  )
}

/** For plots, which need no exact figure. */
export function useTokens(): (amount: string | null) => number | null {
  const decimals = useChain().status?.tokenDecimals ?? 0
  return (amount) => (amount === null ? null : Number(amount) / 10 ** decimals)
}

/** An amount of the chain's token. Its title has every digit. */
export function Amount({ value }: { value: string | null }) {
  const { status } = useChain()
  if (value === null) return <None />
  return (
    <span title={`${count(value)} of the smallest unit`}>
      {inTokens(BigInt(value), status?.tokenDecimals ?? 0)} <small className="muted">{status?.tokenSymbol}</small>
    </span>
  )
}

export type Tone = 'plain' | 'good' | 'bad' | 'warn' | 'accent'

export function Badge({ tone = 'plain', title, children }: { tone?: Tone; title?: string; children: ReactNode }) {
  return (
    <span className={`badge ${tone}`} title={title}>
      {children}
    </span>
  )
}

const TONES: [Tone, RegExp][] = [
  ['good', /^(APPROVED|ENACTED|DELIVERED|PAID|AYE|CLAIMED)$/],
  ['bad', /^(REJECTED|DISAPPROVED|KILLED|DEAD|NAY|SLASHED|.*FAILED)$/],
  ['accent', /^(ONGOING|PROPOSED|WAITING|INTERNAL_EXTERNAL)$/],
]

/** A value of one of the API's enums. */
export function Label({ value }: { value: string }) {
  const text = value === 'INTERNAL_EXTERNAL' ? 'Internal and external' : inWords(value)
  return <Badge tone={TONES.find(([, names]) => names.test(value))?.[0]}>{text}</Badge>
}

export function Outcome({ success, error }: { success: boolean | null; error?: string | null }) {
  if (success === null) return <None />
  return success ? <Badge tone="good">Succeeded</Badge> : <Badge tone="bad">{error ?? 'Failed'}</Badge>
}

export function cutAndCounted(most: number, text: string): string {
  const shown = cutTo(most, text)
  return shown === text ? text : `${shown} (${count(text.length)} characters)`
}

/** Decoded arguments. Long strings are cut, since one may hold megabytes. */
export function Json({ value, isOpen }: { value: unknown; isOpen?: boolean }) {
  if (value == null || JSON.stringify(value) === '{}') return <None />
  const cut = (_: string, item: unknown) => (typeof item === 'string' ? cutAndCounted(300, item) : item)
  const text = JSON.stringify(value, cut, 2).replaceAll(WITHHELD_HEX, WITHHELD)
  const block = <pre tabIndex={0}>{cutTo(50_000, text)}</pre>
  if (isOpen) return block
  return (
    <details className="json">
      <summary>{cutTo(300, text).replace(/\s*\n\s*/g, ' ')}</summary>
      {block}
    </details>
  )
}
