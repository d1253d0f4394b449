import 'reflect-metadata'
import { setMaxListeners } from 'node:events'
import type { GraphQLSchema } from 'graphql'
import { Drain } from '../api/drain'
import { buildApiSchema } from '../api/schema/schema'
import { startServer, type ServerOptions } from '../api/server'
import type { ApiServer } from '../api/site-server'
import type { Chain } from '../chain/chain'
import { HeadWatch } from '../heads/head-watch'
import type { Served } from '../request/api-part'
import type { Route } from '../request/route'
import type { Context } from '../request/context'
import type { Subject } from '../subject'
import { registerHeightGauges } from './height-gauges'
import { readinessOf } from './readiness'
import type { Settings } from './settings'

export interface ServingParts extends Pick<Context, 'database' | 'node' | 'heardAt'>, Pick<ServerOptions, 'held'> {
  /** Undefined until a node is followed. */
  chain(): Chain | undefined
  /** Aborts when the process is told to stop. */
  stop?: AbortSignal
  subjects: Subject[]
  routes: Route[]
}

async function loadServed(subjects: Subject[]): Promise<Served[]> {
  const served: Served[] = []
  for (const { name, entities, optional, api } of subjects)
    served.push({
      name,
      entities: entities && optional ? { ...entities, subject: name } : entities,
      ...(await api?.()),
    })
  return served
}

/** Throws what would stop a server of these subjects from starting, such as a name that clashes. */
export async function checkApi(subjects: Subject[]): Promise<GraphQLSchema> {
  return buildApiSchema(await loadServed(subjects))
}

/** The subjects' API over one database. */
export async function startServing(
  settings: Settings,
  { routes, subjects, held, chain, stop, ...parts }: ServingParts,
): Promise<ApiServer> {
  const { host, port, api, limits } = settings
  const served = await loadServed(subjects)
  const heads = new HeadWatch(parts.database)
  const nodeHeight = () => chain()?.lastHeads?.best.height
  registerHeightGauges(() => {
    const { head } = heads
    return {
      first: head?.firstHeight ?? null,
      best: head?.best.height ?? null,
      finalized: head?.finalized.height ?? null,
      chain: nodeHeight() ?? head?.chainHeight ?? null,
      gaps: head?.gaps ?? [],
      provedFrom: head?.provedFrom ?? null,
    }
  })
  const lifetime = new AbortController()
  setMaxListeners(0, lifetime.signal)

  const drain = new Drain(api.drainMs, stop)
  const check = readinessOf(parts.database, chain)
  const readiness = async () => drain.probe() ?? check()

  const reader = { client: 'service', kind: '', isPatient: true }
  const context: Context = { ...parts, nodeHeight, reader, heads, api, limits, readiness, signal: lifetime.signal }
  const server = await startServer({ context, host, port, api, limits, routes, served, held }).catch(
    (error: unknown) => {
      heads.close()
      throw error
    },
  )
  // A subscriber's filter holds its players in the old spelling, and gets the new one when it resumes.
  heads.onRespelling = server.dismiss
  return {
    ...server,
    // The server goes first: a feed that ended would tell subscribers that they are done, and they would not resume.
    async close() {
      await drain.wait()
      await server.close()
      lifetime.abort()
      heads.close()
    },
  }
}
