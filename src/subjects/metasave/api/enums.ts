import { enumOf } from '../../../graphql/enums'

export const RouteEnum = enumOf('Route', { EXTERNAL: null, INTERNAL: null })
export const AccessEnum = enumOf('Access', { EXTERNAL: null, INTERNAL_EXTERNAL: null })
export const ScopeEnum = enumOf('Scope', { WORLD: null, PLAYER: null })
export const BetterEnum = enumOf('Better', { HIGHER: null, LOWER: null })
export const OperationEnum = enumOf('Operation', { SET: null, ADD: null, REMOVE: null })

export const SourceEnum = enumOf('Source', {
  CALL: 'A call that we saw take effect.',
  GENESIS: 'Block 0.',
  STORAGE:
    'Found by reading storage, with no Metasave call to explain it: sudo, a migration, a scheduled call, the first block of a pruned node.',
})

export const FeedKindEnum = enumOf('FeedKind', {
  SNAPSHOT:
    'The entries at the finalized block, each as its last change, in one or more messages even if there are none. CHANGES then lead up to the best block.',
  CHANGES: 'What one block changed. A block with very many changes may take several messages.',
  RETRACTED:
    'A fork undid these changes: newest first, each under its own id, with value and previous swapped and the operation SET or REMOVE to match. `block` is the last block that still stands.',
  FINALIZED:
    'Only `finalizedHeight` is new. Sent to those who hold changes that it settles, when no other message has told them within 2 s.',
})

export const ComparisonEnum = enumOf('Comparison', {
  EXISTS: null,
  ABSENT: null,
  EQ: null,
  NE: null,
  LT: null,
  LTE: null,
  GT: null,
  GTE: null,
})
