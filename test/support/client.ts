import { setTimeout as sleep } from 'node:timers/promises'
import { createClient } from 'graphql-ws'
import WebSocket from 'ws'
import type { Heads } from '../../src/chain/chain'

/** Tries until it passes, and gives its result. Past a generous deadline, throws its last failure. */
export async function eventually<Result>(attempt: () => Result | Promise<Result>, seconds = 120): Promise<Result> {
  const start = Date.now()
  // Ever more rarely, or the tries take the processor from what they wait for.
  for (let pauseMs = 10; ; pauseMs = Math.min(pauseMs * 1.2, 100)) {
    try {
      return await attempt()
    } catch (error) {
      if (Date.now() > start + seconds * 1000) throw error
    }
    await sleep(pauseMs)
  }
}

/** `ended` rejects if the service fails, so that no test waits for a dead one. */
export function clientOf(url: string, ended?: Promise<unknown>) {
  let failure: unknown
  ended?.catch((error) => (failure = error))

  async function request(query: string, variables?: object): Promise<{ data?: any; errors?: any[] }> {
    const body = JSON.stringify({ query, variables })
    const response = await fetch(`${url}/graphql`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    })
    return response.json() as any
  }

  /** Throws on any GraphQL error. */
  async function query(text: string, variables?: object): Promise<any> {
    const { data, errors } = await request(text, variables)
    if (errors) throw Object.assign(new Error(JSON.stringify(errors)), { code: errors[0].extensions?.code })
    return data
  }

  /** Waits until the index stands exactly at these heads. */
  async function reach({ best, finalized }: Heads): Promise<void> {
    await eventually(async () => {
      if (failure) return
      const { status } = await query('{ status { best { height hash } finalized { height hash } } }')
      if (status.best?.hash === best.hash && status.finalized?.hash === finalized.hash) return
      throw new Error(`Waiting for block ${best.height}, and the status is ${JSON.stringify(status)}`)
    })
    if (failure) throw failure
  }

  /** Gathers the values of a subscription's one field. */
  function subscribe(text: string, variables?: Record<string, unknown>, onValue?: (value: any) => void) {
    const client = createClient({
      url: `${url.replace('http', 'ws')}/graphql`,
      webSocketImpl: WebSocket,
      retryAttempts: 0,
    })
    const [values, errors]: any[][] = [[], []]
    client.subscribe(
      { query: text, variables },
      {
        next(result) {
          if (result.errors) return void errors.push(...result.errors)
          values.push(Object.values(result.data!)[0])
          onValue?.(values.at(-1))
        },
        error: (error) => errors.push(...[error].flat()),
        complete() {},
      },
    )
    return { values, errors, close: async () => client.dispose() }
  }

  return { request, query, reach, subscribe }
}
