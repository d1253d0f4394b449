import { Account } from '../../parts/links'

/** Null is a list that is not known. */
export function Accounts({ of }: { of: string[] | null }) {
  if (!of?.length) return <span className="muted">{of ? 'Nobody' : 'Not known'}</span>
  return (
    <span className="accounts">
      {of.map((address, place) => (
        <Account key={place} address={address} />
      ))}
    </span>
  )
}
