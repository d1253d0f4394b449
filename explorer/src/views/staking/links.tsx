import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { None } from '../../parts/figures'

export const EraLink = ({ index }: { index: number | null }) =>
  index === null ? <None /> : <Link href={`/staking/eras/${index}`}>Era {index}</Link>

/** Eras, sessions and pools go by an index, which a URL may give with leading zeros. */
export const indexOf = (typed: string) => String(Number(typed))

export const PoolLink = ({ index }: { index: number }) => <Link href={`/staking/pools/${index}`}>Pool {index}</Link>

/** The way up from a page, through one of the tabs of staking. */
export const Above = ({ tab, children }: { tab?: string; children?: ReactNode }) => (
  <>
    <Link href="/staking">Staking</Link>
    {(tab ?? children) && ' / '}
    {tab ? <Link href={`/staking/${tab.toLowerCase()}`}>{tab}</Link> : children}
  </>
)
