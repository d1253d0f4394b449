// The studio's side. Players cannot write to the chain, so their commits come here to be checked, signed and paid for.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { createCommitHandler } from 'metasave-indexer'
import { playerAddress } from 'metasave-indexer/client'

/** `sessions` stands for the studio's own sign-in: a map from a session's token to the player's id. */
export async function startStudioServer({ api, writer, game, sessions }) {
  const commit = createCommitHandler({
    writer,
    indexer: api,
    game,
    authenticate(request) {
      const id = sessions.get(request.headers.authorization?.replace('Bearer ', ''))
      return id ? playerAddress('two-devices', id) : null
    },
  })
  const server = createServer((request, response) =>
    request.url === '/saves' ? commit(request, response) : response.writeHead(404).end(),
  )
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    commitUrl: `http://127.0.0.1:${server.address().port}/saves`,
    close: () => server.close().closeAllConnections(),
  }
}
