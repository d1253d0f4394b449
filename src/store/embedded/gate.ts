import { createServer, type Server } from 'node:net'
import { GateClient } from './gate-client'
import { SharedSession } from './shared-session'

/** Makes PGlite look like a PostgreSQL server to any number of clients. */
export class Gate {
  readonly server: Server
  private readonly clients = new Set<GateClient>()
  private readonly session: SharedSession

  constructor(folder: string) {
    const locks = new Map<string, GateClient>()
    this.session = new SharedSession(folder, () => {
      for (const client of this.clients) if (client.hasRun) client.socket.end()
    })
    this.server = createServer((socket) => {
      const client = new GateClient(socket, this.session, locks)
      this.clients.add(client)
      void client.gone.then(() => this.clients.delete(client))
    })
  }

  async start(): Promise<void> {
    const handOn = await this.session.borrow()
    await this.session.running().finally(handOn)
  }

  /** With `waitForClients`, those that are connected may finish. */
  async close(waitForClients: boolean): Promise<void> {
    while (waitForClients && this.clients.size > 0) await Promise.all([...this.clients].map(({ gone }) => gone))
    this.server.close()
    for (const client of this.clients) client.socket.destroy()
    await Promise.all([...this.clients].map(({ gone }) => gone))
    await this.session.close()
  }
}
