import type { ReactNode } from 'react'
import { Link } from 'wouter'
import { None } from '../../parts/figures'
import { Validator } from '../../parts/links'

export const EraLink = ({ index }: { index: number | null }) =>
  index === null ? <None /> : <Link href={`/staking/eras/${index}`}>Era {index}</Link>

export const PoolLink = ({ index }: { index: number }) => <Link href={`/staking/pools/${index}`}>Pool {index}</Link>

export const ValidatorList = ({ addresses }: { addresses: string[] }) => (
  <span className="choices">
    {addresses.map((address, place) => (
      <Validator key={place} address={address} />
    ))}
  </span>
)

/** The way up from a page, through one of the tabs of staking. */
export const Above = ({ tab, children }: { tab?: string; children?: ReactNode }) => (
  <>
    <Link href="/staking">Staking</Link>
    {(tab ?? children) && ' / '}
    {tab ? <Link href={`/staking/${tab.toLowerCase()}`}>{tab}</Link> : children}
  </>
)
