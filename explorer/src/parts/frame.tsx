import { Component, useEffect, useRef, type FormEvent, type ReactNode } from 'react'
import { Link, useLocation } from 'wouter'
import { useChain, useHeights } from '../data/chain'
import { apiKey, signIn } from '../data/client'
import { withSearch } from '../data/moment'
import { PoolAccountsProvider } from '../data/pool-accounts'
import { FILES, ROOT } from '../data/root'
import { useFields } from '../data/url-fields'
import { count } from './figures'
import { Panel } from './page'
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

const fieldOf = (event: FormEvent<HTMLFormElement>) => (
  event.preventDefault(),
  event.currentTarget.querySelector('input')!
)

function SearchBox() {
  const [, navigate] = useLocation()
  const input = useRef<HTMLInputElement>(null)
  useEffect(() => {
    function focusOnSlash(event: KeyboardEvent): void {
      if (event.key !== '/' || (event.target as Element).matches('input:not([type=range]), textarea, select')) return
      event.preventDefault()
      input.current!.select()
    }
    addEventListener('keydown', focusOnSlash)
    return () => removeEventListener('keydown', focusOnSlash)
  }, [])
  const asked = useFields().get('q')
  useEffect(() => {
    if (asked !== null) input.current!.value = asked
  }, [asked])
  function search(event: FormEvent<HTMLFormElement>): void {
    const words = fieldOf(event).value.trim()
    if (words) navigate(withSearch('/search', { q: words }))
  }
  return (
    <form role="search" onSubmit={search}>
      <input
        ref={input}
        type="search"
        aria-label="Search"
        placeholder="Game, address, key, height or hash"
        spellCheck={false}
        autoCapitalize="off"
      />
      <kbd aria-hidden>/</kbd>
    </form>
  )
}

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

function KeyForm() {
  return (
    <Panel title="This server needs an API key">
      <form className="fields" onSubmit={(event) => signIn(fieldOf(event).value)}>
        <label>
          {apiKey ? 'That key is not known. Try another' : 'API key'}
          <input type="password" required autoFocus autoComplete="off" />
        </label>
        <button className="primary">Continue</button>
      </form>
    </Panel>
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
