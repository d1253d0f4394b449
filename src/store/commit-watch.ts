import { setTimeout as sleep } from 'node:timers/promises'
import type { Client, ClientConfig } from 'pg'
import { connectSession, type Session } from './session'
import { inOwnSettings, settleSession } from './session-settings'
import type { SilenceWatch } from './silence-watch'

export const COMMIT_CHANNEL = 'metasave_commit'

/** Where notifications arrive, polling only covers for a lost one and proves that the connection lives. */
const SLOW_POLL_MS = 1000
const QUICK_POLL_MS = 25
const RECONNECT_MS = 250
const POLL = `select nonce, (select count from store.side_commits) as "sideCommits", pg_is_in_recovery() as "isReplica"
  from squid_processor.status where id = 0`

/** Ends a transaction that changes what the API serves and is not the ledger's. */
export const NOTE_SIDE_COMMIT = `update store.side_commits set count = count + 1; notify ${COMMIT_CHANNEL}`

interface Poll {
  nonce: number
  sideCommits: string
  isReplica: boolean
}

/** Learns of commits by every means that the database offers. Each of the ledger's has a number, so each is told once. */
export class CommitWatch {
  private readonly listeners = new Set<() => void>()
  private watching?: AbortController
  private nonce?: number

  constructor(
    private readonly connection: ClientConfig,
    private readonly route: 'direct' | 'pooled' | 'embedded',
    private readonly silence?: SilenceWatch,
  ) {}

  add(lookAgain: () => void): () => void {
    const listener = () => lookAgain()
    this.listeners.add(listener)
    if (!this.watching) void this.watch((this.watching = new AbortController()).signal)
    return () => {
      this.listeners.delete(listener)
      if (this.listeners.size === 0) this.close()
    }
  }

  announce(nonce?: number): void {
    if (nonce !== undefined && nonce === this.nonce) return
    this.nonce = nonce ?? this.nonce
    // A listener that throws must not make a commit look failed.
    for (const listener of this.listeners) queueMicrotask(() => this.listeners.has(listener) && listener())
  }

  close(): void {
    this.listeners.clear()
    this.watching?.abort()
    this.watching = undefined
  }

  private async watch(signal: AbortSignal): Promise<void> {
    this.nonce = undefined
    while (!signal.aborted) {
      let session: Session<Client> | undefined
      try {
        session = await connectSession(this.connection)
        session.longestMs = 0
        this.silence?.add(session)
        await this.follow(session, signal)
      } catch {
        // Listeners may have failed to read meanwhile, so the next connection wakes them whatever it finds.
        this.nonce = undefined
      }
      void session?.client.end()
      await sleep(RECONNECT_MS, undefined, { signal }).catch(() => {})
    }
  }

  private async follow(session: Session<Client>, signal: AbortSignal): Promise<void> {
    session.client.on('notification', ({ payload }) => this.announce(payload ? Number(payload) : undefined))
    if (this.route === 'direct') await session.query(settleSession())
    const poll = this.route === 'pooled' ? inOwnSettings(POLL) : POLL
    let isListening = false
    let seenSideCommits: string | undefined
    for (;;) {
      const [{ nonce, sideCommits, isReplica }] = await session.query<Poll>(poll)
      if (this.route === 'direct' && !isReplica && !isListening) {
        await session.query(`listen ${COMMIT_CHANNEL}`)
        isListening = true
        continue
      }
      this.announce(nonce)
      if (sideCommits !== (seenSideCommits ?? sideCommits)) this.announce()
      seenSideCommits = sideCommits
      await sleep(isListening || this.route === 'embedded' ? SLOW_POLL_MS : QUICK_POLL_MS, undefined, { signal })
    }
  }
}
