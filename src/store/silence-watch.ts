import type { Socket } from 'node:net'
import { DatabaseError, type Client, type ClientConfig } from 'pg'
import { isTransientDatabaseError } from './errors'
import { connectSession, type Session } from './session'
import { inOwnSettings } from './session-settings'
import type { WatchedSession } from './sql'

const QUIET_MS = 2500
/** An answer may be on its way while the server is asked, so one look proves nothing. */
const LOOKS = 3
const BACKENDS = `
  select pid, wait_event in ('ClientRead', 'ClientWrite') as "isWaiting", bytes_processed as copied
  from pg_stat_activity left join pg_stat_progress_copy using (pid)`

interface Backend {
  pid: number
  isWaiting: boolean | null
  copied: string | null
}

/** `unseen`: the server is there, and does not show what it does. */
type Sight = Backend[] | 'unreachable' | 'unseen'

/**
 * The one judge of whether the database still answers. It ends connections that a failover or a firewall has cut without
 * a word, which TCP takes a quarter of an hour to notice. A statement stands still once it is past its `longestMs`. Where
 * it may rightly take any time, a new connection asks the server whether it is at work on it.
 */
export class SilenceWatch {
  private looking?: Promise<Sight>

  constructor(
    private readonly connection: ClientConfig,
    /** A pooler hides which of the server's sessions is ours. */
    private readonly isPooled: boolean,
  ) {}

  add(session: WatchedSession): void {
    const { connection, processID } = session.client as Client & { processID: number }
    const socket = connection.stream as Socket
    let quiet = { traffic: '', ms: 0, standstill: '', looks: 0 }
    const onQuiet = async () => {
      if (socket.writableEnded) return void socket.destroy()
      if (session.isIdle) return
      const traffic = `${socket.bytesRead} ${socket.bytesWritten}`
      if (traffic !== quiet.traffic) quiet = { traffic, ms: 0, standstill: '', looks: 0 }
      // Not by the clock, since an answer may have waited for this process while that was busy.
      quiet.ms += QUIET_MS
      const { longestMs } = session
      const standstill =
        longestMs === undefined ? standstillOf(await this.look(), processID) : quiet.ms >= longestMs ? 'overdue' : ''
      quiet.looks = standstill && standstill === quiet.standstill ? quiet.looks + 1 : 1
      quiet.standstill = standstill
      if (quiet.looks < LOOKS) socket.setTimeout(QUIET_MS)
      else socket.destroy(Object.assign(new Error('The connection has fallen silent'), { code: 'ETIMEDOUT' }))
    }
    socket.setTimeout(QUIET_MS).on('timeout', () => void onQuiet())
  }

  private look(): Promise<Sight> {
    return (this.looking ??= this.ask().finally(() => (this.looking = undefined)))
  }

  private async ask(): Promise<Sight> {
    let session: Session<Client> | undefined
    try {
      session = await connectSession(this.connection)
      session.longestMs = 0
      this.add(session)
      return this.isPooled ? 'unseen' : await session.query<Backend>(inOwnSettings(BACKENDS))
    } catch (error) {
      // A server that has no free slot says so itself.
      const isAway = isTransientDatabaseError(error) && !((error as Error).cause instanceof DatabaseError)
      return isAway ? 'unreachable' : 'unseen'
    } finally {
      void session?.client.end()
    }
  }
}

/** Where a session stands still, in words that change when it moves on. Empty while it may be at work. */
function standstillOf(sight: Sight, pid: number): string {
  if (sight === 'unseen') return ''
  const backend = sight === 'unreachable' ? undefined : sight.find((each) => each.pid === pid)
  if (!backend) return 'gone'
  return backend.isWaiting ? `waiting after ${backend.copied}` : ''
}
