// What each limit is there to stop: the limit, a name, and the request.
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))
const aliased = (count, field) => times(count, (index) => `a${index}: ${field}`).join(' ')
export const STATUS = { query: '{ status { chain } }' }

export const VALUES = 'key { hex } value { hex base64 text }'
const nested = (depth, opening, core) => `${opening.repeat(depth)} ${core} ${'}}'.repeat(depth)}`
export const BEFORE_RUNNING = [
  ['tokens', 'a list of 100,000 keys', `{ world(game: 0, keys: [${'"k" '.repeat(1e5)}]) { game } }`],
  ['depth', 'a cycle of entities', `{ games ${nested(50, '{ keys { game ', '{ id }')} }`],
  ['depth', 'a filter 100 deep', `{ games(where: ${nested(50, '{keys_some: {game: ', '{}')}) { id } }`],
  ['fields', 'one field 9,000 times', `{ status { ${'chain '.repeat(9000)} } }`],
  ['aliases', '400 aliases', `{ ${aliased(400, 'status { chain }')} }`],
  ['cost', 'pages in pages', '{ games(limit: 5000) { keys(limit: 5000) { key } } }'],
  ['cost', 'three lists deep with no limit', `{ games ${nested(3, '{ keys { game ', '{ id }')} }`],
  ['page_size', 'a page of a billion', '{ history(first: 1000000000) { hasMore } }'],
  ['page_size', 'a generated list of a billion', '{ entryChanges(limit: 1000000000) { id } }'],
  ['page_size', 'a connection of a billion', '{ gamesConnection(orderBy: id_ASC, first: 1000000000) { totalCount } }'],
  ['filter_size', '5,000 games', `{ history(filter: {games: [${times(5000, String)}]}) { hasMore } }`],
  ['filter_size', '5,000 values in a `where`', `{ events(where: {height_in: [${times(5000, String)}]}) { id } }`],
]
export const WHILE_RUNNING = [
  ['page_size', 'a long generated list with no limit', '{ events { id } }'],
  ['response_size', 'large values under 99 aliases', `{ entries { entries { value { ${aliased(99, 'hex')} } } } }`],
  ['response_size', 'large values in 20 pages', `{ ${aliased(20, `entries { entries { ${VALUES} } }`)} }`],
  ['response_size', 'the same through a generated list', `{ entryChanges(limit: 2000) { ${aliased(99, 'value')} } }`],
  ['response_size', 'large values in 99 generated lists', `{ ${aliased(99, 'entryChanges(limit: 20) { value }')} }`],
  ['response_size', 'lists in lists with no limit', '{ games { keys { game { keys { id key } } } } }'],
  [
    'response_size',
    '20 of those side by side',
    `{ gameById(id: "0") { ${aliased(20, 'keys { game { keys { key } } }')} } }`,
  ],
  [
    'statement_ms',
    'a filter of lists in lists',
    `{ games(where: ${nested(4, '{keys_every: {game: ', '{number_gte: 0}')}) { id } }`,
  ],
]
export const BODIES = [
  ['body_size', 'a body of 20 MB', ' '.repeat(20e6)],
  ['body_size', 'the same with no length', ' '.repeat(20e6), { 'transfer-encoding': 'chunked' }],
  ['tokens', 'a variable of 300,000 objects', { ...STATUS, variables: { a: times(3e5, () => ({})) } }],
  [
    'depth',
    'JSON nested 400,000 deep',
    `{"query": "${STATUS.query}", "variables": {"a": ${'['.repeat(4e5)}${']'.repeat(4e5)}}}`,
  ],
]
