import { messageOf } from '../../errors'
import { log } from '../../log'
import { Engine } from './engine'

/** PGlite's one session, lent to one client at a time. After a failure it starts again. */
export class SharedSession {
  private engine?: Engine
  private turn: Promise<void> = Promise.resolve()
  private isClosed = false

  constructor(
    private readonly folder: string,
    /** Prepared statements went with the engine, so its clients must go too. */
    private readonly onLost: () => void,
  ) {}

  /** Waits for the session, first come first served. Gives the function that hands it on. */
  async borrow(): Promise<() => void> {
    const before = this.turn
    let handOn!: () => void
    this.turn = new Promise((resolve) => (handOn = resolve))
    await before
    return handOn
  }

  get isRunning(): boolean {
    return this.engine !== undefined
  }

  /** For the borrower. Starts the engine if need be. */
  async running(): Promise<Engine> {
    if (this.isClosed) throw new Error('the embedded database has closed')
    const engine = (this.engine ??= new Engine(this.folder))
    await engine.ready.catch((error: unknown) => {
      this.engine = undefined
      throw error
    })
    return engine
  }

  /** For the borrower, once the engine has failed or must be stopped. */
  async discard(reason: unknown): Promise<void> {
    if (!this.engine) return
    if (!this.isClosed) log.warn(`Restarting the embedded database: ${messageOf(reason)}.`)
    await this.engine.kill(reason)
    this.engine = undefined
    this.onLost()
  }

  async close(): Promise<void> {
    const handOn = await this.borrow()
    this.isClosed = true
    await this.engine?.close()
    this.engine = undefined
    handOn()
  }
}
