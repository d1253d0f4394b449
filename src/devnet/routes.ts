import { z } from 'zod'
import { UserError } from '../errors'
import type { Route, RouteCall } from '../request/route'
import type { Write } from '../writer'
import { DEV_ACCOUNTS } from './accounts'
import { DEMO_ACTIONS, DEMO_GAMES, type Demo } from './demo'
import type { DevChain } from './index'
import { forkOptions } from './options'
import type { DevWriters } from './writers'

/** The bots play as the other two. */
const PERSON = DEV_ACCOUNTS.find(({ name }) => name === 'Player3')!.address

const writeBody = z
  .object({
    account: z.string(),
    /** The writer checks each. */
    writes: z.array(z.custom<Write>()),
    finality: z.enum(['BEST', 'FINALIZED']).optional(),
  })
  .strict()
const finalityBody = z.object({ held: z.boolean() }).strict()
const playBody = z.object({ action: z.enum(DEMO_ACTIONS), player: z.string().default(PERSON) }).strict()

export interface DevRouteParts {
  chain: DevChain
  writers: DevWriters
  /** Null under `--no-demo`. The games start after the server that they read. */
  demo: (() => Promise<Demo>) | null
}

/** What the explorer does beyond reading. They sign with no credential, so no other site's page may call them. */
export function devRoutes({ chain, writers, demo }: DevRouteParts): Route[] {
  const describe = async () => ({
    rpcUrl: chain.url,
    genesisHash: chain.genesisHash,
    finalityHeld: await chain.isFinalityHeld(),
    accounts: DEV_ACCOUNTS,
    demo: demo && { player: PERSON, games: DEMO_GAMES },
  })

  return [
    route('GET', '/api/dev', describe),
    post('/api/dev/write', writeBody, ({ account, writes, finality }) =>
      writers.use(account, (writer) => writer.batch(writes, { finality })),
    ),
    post('/api/dev/finality', finalityBody, async ({ held }) => ({ finalized: await chain.holdFinality(held) })),
    post('/api/dev/fork', forkOptions, (options) => writers.acrossFork(() => chain.fork(options))),
    post('/api/dev/play', playBody, async ({ action, player }) => {
      if (!demo) throw new UserError('NOT_FOUND', 'The demo games are off. Start `metasave dev` without --no-demo.')
      await (await demo()).actions[action](player)
      return {}
    }),
  ]
}

function route(method: Route['method'], path: string, answer: (call: RouteCall) => Promise<object>): Route {
  async function handle(call: RouteCall): Promise<void> {
    const body = JSON.stringify(await answer(call))
    call.response.writeHead(200, { 'content-type': 'application/json', 'cache-control': 'no-store' }).end(body)
  }
  return { method, path, isSameOriginOnly: true, handle }
}

function post<Schema extends z.ZodTypeAny>(
  path: string,
  schema: Schema,
  answer: (body: z.output<Schema>) => Promise<object>,
): Route {
  return route('POST', path, async (call) => {
    const parsed = schema.safeParse(parseJson(String(await call.body()) || '{}'))
    if (parsed.success) return answer(parsed.data as z.output<Schema>)
    const [{ path: field, message }] = parsed.error.issues
    throw new UserError('BAD_INPUT', `${field.join('.') || 'The body'}: ${message}.`)
  })
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    throw new UserError('BAD_REQUEST', 'The body is not JSON.')
  }
}
