import { useEffect, type ReactNode } from 'react'
import { GraphqlSheet } from './graphql-sheet'

interface PageProps {
  title: string
  /** What kind of thing it is, or where it belongs. */
  above?: ReactNode
  icon?: ReactNode
  below?: ReactNode
  children: ReactNode
}

export function Page({ title, above, icon, below, children }: PageProps) {
  useEffect(() => void (document.title = `${title} · Metasave`), [title])
  return (
    <>
      <header className="page-head">
        <div>
          {above && <p className="above">{above}</p>}
          <h1>
            {icon}
            <bdi>{title}</bdi>
          </h1>
        </div>
        <GraphqlSheet />
        {below && <p className="below">{below}</p>}
      </header>
      {children}
    </>
  )
}

export function Panel({ title, aside, children }: { title: string; aside?: ReactNode; children: ReactNode }) {
  return (
    <section className="panel" aria-label={title}>
      <header>
        <h2>{title}</h2>
        {aside}
      </header>
      {children}
    </section>
  )
}

/** A few figures, large. */
export function Stats({ of }: { of: Record<string, ReactNode> }) {
  return <Pairs className="stats" of={of} />
}

export function Facts({ of }: { of: Record<string, ReactNode> }) {
  return <Pairs className="facts" of={of} />
}

function Pairs({ className, of }: { className: string; of: Record<string, ReactNode> }) {
  const given = Object.entries(of).filter(([, value]) => value != null && value !== false)
  return (
    <dl className={className}>
      {given.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  )
}
