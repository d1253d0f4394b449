/** One of the demo's bots, so that the example finds something. */
const PLAYER1 = '5E75WEpNbmdsd97j1uXPE3kKPbPCzPeYHEue7i2ZDVX1uQbW'

/** GraphiQL's first tabs. */
export const EXAMPLES = [
  `# Ctrl-Enter runs a query. The other tabs hold more examples.
query World {
  status { chain synced best { height } }
  world(game: 1) {
    route
    key { text }
    value { int32 text }
    updatedAt { height time }
  }
}`,
  `# A world, then each change to it as it happens.
subscription Follow {
  feed(filter: { games: [1] }, snapshot: true) {
    kind
    cursor
    block { height }
    changes { player key { text } value { int32 text } }
  }
}`,
  `# One player's data in every game.
query Save($address: Address! = "${PLAYER1}") {
  player(address: $address) {
    game
    key { text }
    value { size int32 text }
  }
}`,
  `# The world as it was, and who has changed it lately.
query Past {
  world(game: 1, at: { height: 0 }) { key { text } value { int32 } }
  history(filter: { games: [1], scope: WORLD }, order: DESC, first: 5) {
    changes { key { text } previous { int32 } value { int32 } author extrinsic }
  }
}`,
  `# Each entity has generated queries, with where, orderBy and limit.
query Games {
  games(orderBy: number_ASC, limit: 10) {
    id
    name
    playerCount
    authorities { account access }
  }
}`,
]
