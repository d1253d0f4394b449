import { Component, useEffect, useRef, type ReactNode } from 'react'
import { Link, useLocation } from 'wouter'
import { useChain, useHeights } from '../data/chain'
import { PoolAccountsProvider } from '../data/pool-accounts'
import { FILES, ROOT } from '../data/root'
import { count } from './figures'
import { KeyForm } from './key-form'
import { SearchBox } from './search-box'
import { Empty, Failure, Loading } from './states'
import { WellFormed } from './well-formed'

/** The server marks the page when it runs the development chain. */
export const IS_DEV = document.documentElement.hasAttribute('data-dev')

const SECTIONS = [
  ...(IS_DEV ? ['Playground'] : []),
  'Games',
  'Alerts',
  'Blocks',
  'Staking',
  'Governance',
  'Reactions',
  'Squids',
]

function Pulse() {
  const { status, isDisconnected } = useChain()
  const { best, behind } = useHeights()
  const [tone, words] = isDisconnected
    ? ['bad', 'Offline']
    : !status?.best
      ? ['warn', 'Waiting']
      : [behind > 3 ? 'warn' : 'good', `#${count(best)}`]
  return (
    <span className={`pulse ${tone}`} title="The best indexed block">
      <span className="dot" /> {words}
    </span>
  )
}

/** Keeps the frame standing if a view fails to draw. */
class Guard extends Component<{ children: ReactNode }> {
  override state = { hasFailed: false }
  static getDerivedStateFromError = () => ({ hasFailed: true })
  override render() {
    return this.state.hasFailed ? (
      <Empty>This view failed to draw. The browser’s console says why.</Empty>
    ) : (
      this.props.children
    )
  }
}

function Content({ children }: { children: ReactNode }) {
  const { status, error } = useChain()
  if (error?.code === 'UNAUTHENTICATED') return <KeyForm />
  if (status?.best) {
    return (
      <PoolAccountsProvider>
        <WellFormed>{children}</WellFormed>
      </PoolAccountsProvider>
    )
  }
  if (status || error?.code === 'NOT_READY')
    return <Empty>Waiting for the first block. This page goes on by itself.</Empty>
  return error ? <Failure error={error} /> : <Loading />
}

export function Frame({ children }: { children: ReactNode }) {
  const [path] = useLocation()
  const { status, isDisconnected } = useChain()
  const main = useRef<HTMLElement>(null)
  // A game's tabs are one view.
  const view = path.replace(/^(\/games\/[^/]+)\/\w+$/, '$1')
  const shownView = useRef(view)
  useEffect(() => {
    if (shownView.current === view) return
    shownView.current = view
    scrollTo(0, 0)
    main.current!.focus({ preventScroll: true })
  }, [view])

  return (
    <>
      <a className="skip button" href="#main">
        Skip to the content
      </a>
      <header className="top">
        <div>
          <Link href="/" className="brand">
            <img src={`${FILES}icon.svg`} alt="" /> Metasave
          </Link>
          <nav aria-label="Sections">
            {SECTIONS.map((name) => (
              <Link
                key={name}
                href={`/${name.toLowerCase()}`}
                aria-current={path.startsWith(`/${name.toLowerCase()}`) ? 'page' : undefined}
              >
                {name}
              </Link>
            ))}
          </nav>
          <SearchBox />
          <Pulse />
        </div>
      </header>
      {isDisconnected && (
        <p className="offline" role="alert">
          The server does not answer. What you see may be out of date. Trying again…
        </p>
      )}
      <main id="main" ref={main} tabIndex={-1}>
        <Guard key={view}>
          <Content>{children}</Content>
        </Guard>
      </main>
      <footer className="bottom muted">
        Metasave indexer {status?.version} · <a href={`${ROOT}/graphql`}>GraphiQL</a>
      </footer>
    </>
  )
}
