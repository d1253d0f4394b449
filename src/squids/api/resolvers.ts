import { escapeIdentifier as quote } from 'pg'
import type { EntityManager } from 'typeorm'
import type { ApiPart } from '../../request/api-part'
import type { Context } from '../../request/context'
import { dataSourceOf, managerOn } from '../../store/entities'
import { loadCode } from '../project/loader'
import type { Squid } from '../squid'

/** A squid's own resolvers, made as Subsquid's server makes them: with a function that gives an `EntityManager`. */
export async function resolversOf({ project, description: { schema } }: Squid): Promise<ApiPart> {
  const { definition, entities } = await loadCode(project)
  const source = await dataSourceOf(entities, schema)
  // A transaction for each statement, so that a resolver that dawdles holds no connection.
  const managerFor = ({ database }: Context): EntityManager =>
    managerOn(source, (text, values) =>
      database.snapshot(async (sql) => {
        await sql.query(`set local search_path = ${quote(schema)}`)
        return { rows: await sql.query(text, values), command: 'SELECT' }
      }),
    )
  return {
    resolvers: definition.resolvers,
    construct: (Resolver, context) => Reflect.construct(Resolver, [async () => managerFor(context)]) as object,
  }
}
