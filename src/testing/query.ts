import { UserError } from '../errors'

interface QueryError {
  message: string
  path?: (string | number)[]
  extensions?: { code?: string }
}

/** The API answered with errors. `code` is that of the first. */
export class QueryFailed extends UserError {
  constructor(readonly errors: QueryError[]) {
    super(errors[0].extensions?.code ?? 'QUERY_FAILED', errors.map(({ message }) => message).join('\n'))
  }
}

/** The shape of an answer is the query's, which no type here can know. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Query = <Data = any>(text: string, variables?: Record<string, unknown>) => Promise<Data>

export function queryAt(graphqlUrl: string, apiKey?: string): Query {
  // No socket stays behind in the process's pool.
  const headers = { 'content-type': 'application/json', connection: 'close', ...(apiKey && { 'x-api-key': apiKey }) }
  return async <Data>(query: string, variables?: Record<string, unknown>) => {
    const response = await fetch(graphqlUrl, { method: 'POST', headers, body: JSON.stringify({ query, variables }) })
    const { data, errors } = (await response.json()) as { data: Data; errors?: QueryError[] }
    if (errors) throw new QueryFailed(errors)
    return data
  }
}
