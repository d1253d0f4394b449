import { Account } from './links'

/** Null is a list that is not known. `as` is the link that each gets. */
export function Accounts({ of, as: Shown = Account }: { of: string[] | null; as?: typeof Account }) {
  if (!of?.length) return <span className="muted">{of ? 'Nobody' : 'Not known'}</span>
  return (
    <span className="accounts">
      {of.map((address, place) => (
        <Shown key={place} address={address} />
      ))}
    </span>
  )
}
