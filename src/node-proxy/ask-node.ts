import { UserError } from '../errors'
import type { Context, Node } from '../request/context'

const WAIT_MS = 10_000

/** The chain waits for a node that is down, as the indexer needs. A client is told instead. */
export async function askNode<Answer>(context: Context, ask: (node: Node) => Promise<Answer>): Promise<Answer> {
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise<never>((_, reject) => {
    const message = `The node did not answer within ${WAIT_MS / 1000} s. Try again, and see the server’s log if this lasts.`
    timer = setTimeout(() => reject(new UserError('NODE_UNAVAILABLE', message)), WAIT_MS)
  })
  try {
    return await Promise.race([context.node().then(ask), deadline])
  } finally {
    clearTimeout(timer)
  }
}
