import 'reflect-metadata'
import { setMaxListeners } from 'node:events'
import type { GraphQLSchema } from 'graphql'
import { buildApiSchema } from '../api/schema/schema'
import { startServer, type ApiServer } from '../api/server'
import { coalesced } from '../async/coalesced'
import { messageOf } from '../errors'
import { LEVEL_WITHIN_BLOCKS, readHead, type Head } from '../heads/blocks'
import { HeadWatch } from '../heads/head-watch'
import type { Served } from '../request/api-part'
import type { Route } from '../request/route'
import type { Context } from '../request/context'
import type { Subject } from '../subject'
import { registerHeightGauges } from './height-gauges'
import type { Settings } from './settings'

export interface ServingParts extends Pick<Context, 'database' | 'node' | 'nodeHeight' | 'heardAt'> {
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
  { routes, subjects, ...parts }: ServingParts,
): Promise<ApiServer> {
  const { host, port, api, limits } = settings
  const served = await loadServed(subjects)
  const heads = new HeadWatch(parts.database)
  registerHeightGauges(() => {
    const { head } = heads
    return {
      first: head?.firstHeight ?? null,
      best: head?.best.height ?? null,
      finalized: head?.finalized.height ?? null,
      chain: parts.nodeHeight() ?? head?.chainHeight ?? null,
      gaps: head?.gaps ?? [],
      provedFrom: head?.provedFrom ?? null,
    }
  })
  const lifetime = new AbortController()
  setMaxListeners(0, lifetime.signal)

  // Anyone may probe at any rate, so probes share their reads.
  let head: Head | null = null
  const probing = parts.database.for({ client: 'probes', kind: '', isPoint: true })
  const probe = coalesced(async () => void (head = await readHead(probing)))

  async function readiness(): Promise<string | null> {
    try {
      await probe()
      if (!head) return 'No block is indexed yet.'
      const behind = (parts.nodeHeight() ?? head.chainHeight ?? 0) - head.best.height
      return behind > LEVEL_WITHIN_BLOCKS ? `The index is ${behind} blocks behind the node.` : null
    } catch (error) {
      return messageOf(error)
    }
  }

  const reader = { client: 'service', kind: '', isPatient: true }
  const context: Context = { ...parts, reader, heads, api, limits, readiness, signal: lifetime.signal }
  const server = await startServer({ context, host, port, api, limits, routes, served }).catch((error: unknown) => {
    heads.close()
    throw error
  })
  // A subscriber's filter holds its players in the old spelling, and gets the new one when it resumes.
  heads.onRespelling = server.dismiss
  return {
    ...server,
    // The server goes first: a feed that ended would tell subscribers that they are done, and they would not resume.
    async close() {
      await server.close()
      lifetime.abort()
      heads.close()
    },
  }
}
