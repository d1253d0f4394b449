import { enumOf } from '../../../graphql/enums'

export const RouteEnum = enumOf(
  'Route',
  "The two halves of a game's data. They differ in who may write, and anyone may read both.",
  {
    EXTERNAL: 'Every authority of the game may write it.',
    INTERNAL: 'Only authorities with `INTERNAL_EXTERNAL` access may write it.',
  },
)
export const AccessEnum = enumOf('Access', 'Which routes of a game an authority may write.', {
  EXTERNAL: 'Only the `EXTERNAL` route.',
  INTERNAL_EXTERNAL: 'Both routes.',
})
export const ScopeEnum = enumOf('Scope', 'Whose data an entry is.', {
  WORLD: "The game's own, shared by all players.",
  PLAYER: "One player's.",
})
export const BetterEnum = enumOf('Better', 'Which scores rank first.', {
  HIGHER: 'The highest, as with points.',
  LOWER: 'The lowest, as with lap times.',
})
export const OperationEnum = enumOf('Operation', 'What a change did to its entry.', {
  SET: 'It stored a value.',
  ADD: 'It added an amount to a 32-bit integer.',
  REMOVE: 'It removed the entry.',
})

export const SourceEnum = enumOf('Source', 'How the index learned of a change.', {
  CALL: 'A Metasave call made it.',
  GENESIS: 'The entry was in block 0.',
  STORAGE:
    'It was found by reading storage, with no Metasave call to explain it. Examples are a raw storage write, a migration, a scheduled call and the first block of a pruned node.',
})

export const FeedKindEnum = enumOf('FeedKind', 'What a message of the feed holds.', {
  SNAPSHOT:
    'The entries at the finalized block, each given as its last change. A snapshot takes at least one message, even if it is empty. `CHANGES` messages then lead up to the best block.',
  CHANGES: 'What one block changed. A block with very many changes may take several messages.',
  RETRACTED:
    'The changes that a fork undid, newest first. Each keeps its id, has `value` and `previous` swapped, and has the operation `SET` or `REMOVE` to match. `block` is the last block that still stands.',
  FINALIZED:
    'No changes, only a new `finalizedHeight`. It is sent if changes that you received have become final and no other message has said so within 2 seconds.',
})

export const ComparisonEnum = enumOf('Comparison', 'How a condition tests its entry.', {
  EXISTS: 'The entry exists.',
  ABSENT: 'The entry does not exist.',
  EQ: 'Its value equals the given one.',
  NE: 'Its value differs from the given one.',
  LT: 'Its value is less than the given one.',
  LTE: 'Its value is at most the given one.',
  GT: 'Its value is greater than the given one.',
  GTE: 'Its value is at least the given one.',
})
