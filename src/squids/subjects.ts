import { UserError } from '../errors'
import type { Indexing, Subject } from '../subject'
import { holdOf } from './history'
import { forgetUndo } from './registry'
import { Runner } from './runner'
import { enrol } from './set-up'
import type { SquidSource } from './source'
import { Squid, type LoadOptions } from './squid'

export interface Squids {
  list: Squid[]
  subjects: Subject[]
  /** Ends their threads. An indexer that needs one starts it again. */
  close(): void
}

/** Loads all of them, or none. */
export async function loadSquids(sources: SquidSource[], options: LoadOptions): Promise<Squids> {
  const results = await Promise.allSettled(sources.map((source) => Squid.load(source, options)))
  const list = results.flatMap((result) => (result.status === 'fulfilled' ? result.value : []))
  const close = () => list.forEach(({ thread }) => thread.end())
  const refusal = results.find((result) => result.status === 'rejected')?.reason ?? sharedName(list)
  if (refusal) {
    close()
    throw refusal
  }
  return { list, subjects: [...list.map(subjectOf), upkeep], close }
}

function sharedName(squids: Squid[]): UserError | undefined {
  for (const squid of squids) {
    const other = squids.find(({ description }) => description.schema === squid.description.schema)!
    if (other !== squid)
      return new UserError(
        'NAME_CLASH',
        `The squids ${other.project.file} and ${squid.project.file} are both named ${squid.name}.`,
      )
  }
}

/** What costs an index without squids nothing. */
const upkeep: Subject = {
  name: "the squids' upkeep",
  accompany: async () => ({ onFinalized: forgetUndo }),
  api: async () => (await import('./api/gauges.js')).gaugesApi,
}

function subjectOf(squid: Squid): Subject {
  const { name, schema, prefix, requests, hasResolvers } = squid.description
  let runner: Runner
  const indexing: Indexing = {
    begin: () => ({
      async finish({ blocks, isFirst, gap }) {
        const raws = blocks.map(({ raw }) => raw)
        if (raws.length === 1 && !isFirst && !gap) return ({ sql }) => runner.writeWith(sql, raws[0])
        if (requests) runner.blocks.keep(raws)
        return async () => {}
      },
    }),
  }
  return {
    name: `The squid ${name}`,
    async accompany(term) {
      await term.database.transaction((sql) => enrol(sql, squid))
      return (runner = new Runner(squid, term))
    },
    startIndexing: () => indexing,
    holdsHistory: (sql, history) => holdOf(sql, squid, history),
    entities: { file: squid.project.schemaFile, schema, prefix },
    api: hasResolvers ? async () => (await import('./api/resolvers.js')).resolversOf(squid) : undefined,
  }
}
