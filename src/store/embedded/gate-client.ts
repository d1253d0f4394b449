import type { Socket } from 'node:net'
import { messageOf, UserError } from '../../errors'
import type { Engine } from './engine'
import type { SharedSession } from './shared-session'
import { fatalError, GREETING, message, MessageReader, messagesIn, prefixStatement, typeOf } from './wire'

const PROTOCOL_3 = 3
const ENCRYPTION_REQUESTS = [80877103, 80877104]
const COPY_IN = /^\s*copy\s[^;']*\sfrom\s+stdin\b/i
const ADVISORY_LOCK = /^select pg_try_advisory_(?:xact_)?lock\((\d+)\)/
/** How long a statement may run on after its client has gone. */
const ABANDONED_MS = 2000

/** One connection. It holds the shared session from its first message until it is idle outside a transaction. */
export class GateClient {
  private static count = 0
  private readonly prefix = `${++GateClient.count}:`
  private readonly reader = new MessageReader()
  private readonly statements = new Set<string>()
  private request: Buffer[] = []
  private isCopying = false
  private timeoutMs = 0
  private work: Promise<void> = Promise.resolve()
  private handOn?: () => void
  private busyEngine?: Engine
  /** Whether it has left anything in the running engine. */
  hasRun = false
  /** Settles once the client has gone and the session is clean. */
  readonly gone: Promise<void>

  constructor(
    readonly socket: Socket,
    private readonly session: SharedSession,
    /** To PGlite all clients are one session, so the gate keeps their advisory locks apart. */
    private readonly locks: Map<string, GateClient>,
  ) {
    socket.on('error', () => {})
    socket.on('data', (chunk) => {
      this.reader.add(chunk)
      try {
        for (let bytes; (bytes = this.reader.next());) this.receive(bytes)
      } catch {
        socket.destroy()
      }
    })
    this.gone = new Promise((resolve) => socket.once('close', () => resolve(this.leave())))
  }

  private receive(bytes: Buffer): void {
    if (this.reader.isHandshake) return this.greet(bytes)
    const type = typeOf(bytes)
    if (type === 'X') return void this.socket.end()
    if (type === 'Q') return this.receiveQuery(bytes)
    const prefixed = prefixStatement(bytes, this.prefix)
    if (prefixed.name) this.statements.add(prefixed.name)
    this.request.push(prefixed.bytes)
    // The end of a copy, or else a Sync or a Flush.
    if ((this.isCopying ? 'cf' : 'SH').includes(type)) this.submit()
  }

  private greet(bytes: Buffer): void {
    if (ENCRYPTION_REQUESTS.includes(bytes.readInt32BE(4))) return void this.socket.write('N')
    if (bytes.readInt16BE(4) !== PROTOCOL_3) return void this.socket.end()
    this.timeoutMs = Number(/\0statement_timeout\0(\d+)/.exec(bytes.toString('latin1'))?.[1] ?? 0)
    this.reader.isHandshake = false
    this.socket.write(GREETING)
  }

  private receiveQuery(bytes: Buffer): void {
    const text = bytes.toString('utf8', 5)
    const key = ADVISORY_LOCK.exec(text)?.[1]
    if (key && !this.locks.has(key)) this.locks.set(key, this)
    this.request.push(key ? message('Q', text.replace(ADVISORY_LOCK, `select ${this.locks.get(key) === this}`)) : bytes)
    // PGlite cannot wait for input, so a copy goes to it whole, and the gate asks for the data in its place.
    if (COPY_IN.test(text)) {
      this.isCopying = true
      this.socket.write(message('G', /\bbinary\b/i.test(text) ? '\x01\0\0' : '\0\0\0'))
    } else this.submit()
  }

  private submit(): void {
    const { request, isCopying } = this
    this.request = []
    this.isCopying = false
    // A copy in any other form would wait for ever. Outside a copy this message means nothing.
    if (!isCopying)
      request.push(message('f', 'the embedded database takes COPY FROM STDIN only as a statement by itself\0'))
    this.work = this.work.then(() => this.run(request, isCopying))
  }

  private async run(request: Buffer[], isCopy: boolean): Promise<void> {
    this.handOn ??= await this.session.borrow()
    if (!this.socket.writable) return
    let timer: NodeJS.Timeout | undefined
    try {
      const engine = (this.busyEngine = await this.session.running())
      this.hasRun = true
      if (this.timeoutMs > 0) {
        timer = setTimeout(
          () => engine.kill(new UserError('57014', 'canceling statement due to statement timeout')),
          this.timeoutMs,
        )
      }
      this.answer(await engine.send(request), isCopy)
    } catch (error) {
      this.socket.end(fatalError(error instanceof UserError ? error.code : '57P02', messageOf(error)))
      await this.session.discard(error)
      this.release()
    } finally {
      clearTimeout(timer)
      this.busyEngine = undefined
    }
  }

  private answer(reply: Buffer, isCopy: boolean): void {
    const kept: Buffer[] = []
    let last: Buffer | undefined
    for (last of messagesIn(reply)) {
      const type = typeOf(last)
      const fatal = type === 'E' && /\0V(?:FATAL|PANIC)\0C(\w+)\0M([^\0]*)/.exec(last.toString())
      if (fatal) throw new UserError(fatal[1] === '53100' ? fatal[1] : '57P02', fatal[2])
      if (isCopy && type !== 'G') kept.push(last)
    }
    this.socket.write(isCopy ? Buffer.concat(kept) : reply)
    if (last && typeOf(last) === 'Z' && typeOf(last.subarray(5)) === 'I') this.release()
  }

  private release(): void {
    this.handOn?.()
    this.handOn = undefined
  }

  private async leave(): Promise<void> {
    const timer = setInterval(() => this.busyEngine?.kill(new Error('a statement outlived its client')), ABANDONED_MS)
    await this.work
    clearInterval(timer)
    this.handOn ??= await this.session.borrow()
    if (this.session.isRunning && this.hasRun) {
      const closes = [...this.statements].map((name) => message('C', `S${name}\0`))
      // The failure of this statement undoes a transaction that extended messages have left open.
      const abort = [message('C', 'X\0'), message('S')]
      const request = [
        ...abort,
        message('Q', 'rollback\0'),
        ...closes,
        message('Q', 'reset role; reset all; close all\0'),
      ]
      await (await this.session.running()).send(request).catch((error: unknown) => this.session.discard(error))
    }
    for (const [key, holder] of this.locks) if (holder === this) this.locks.delete(key)
    this.release()
  }
}
