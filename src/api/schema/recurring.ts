// Arguments and fields that mean the same wherever they stand are described here, once.
import { getNamedType, isObjectType, type GraphQLSchema, type GraphQLType } from 'graphql'

type Descriptions = Record<`${string}: ${string}`, string | undefined>

const ARGUMENTS: Descriptions = {
  'after: Cursor': 'The `cursor` of the previous page. Leave it out for the first page.',
  'at: At': 'The block to read. The default is the best indexed block.',
  'filter: Filter': 'Which entries to include. The default is all of them.',
  'finality: Finality': 'Whether to follow the best block, or only finalized blocks.',
  'first: Int': 'The most items to return.',
  'fromHeight: Int': 'The lowest block to include. The default is the first indexed block.',
  'game: GameId': "The game's id.",
  'key: Key': "The key that holds each player's score.",
  'keys: Key': 'Only the entries with these keys. The default is all keys.',
  'offset: Int': 'How many items to skip.',
  'order: Order': '`ASC` puts the oldest first, and `DESC` the newest.',
  'pallet: String': "The pallet's name, such as `System`, in any letter case.",
  'referendum: ID': "The referendum's id, such as `OPENGOV-7`.",
  'route: Route': "The half of the game's data to read.",
  'snapshot: Boolean': 'Start with all entries that match the filter, then go on with their changes.',
  'staker: Address': "The staker's stash: the account that holds its bonded funds.",
  'toHeight: Int': 'The highest block to include. The default is the best indexed block.',
}

const FIELDS: Descriptions = {
  'args: JSON': 'The decoded arguments.',
  'cursor: Cursor': 'Pass it as `after` to get what follows.',
  'hasMore: Boolean': 'Whether another page follows.',
  'key: Blob': "The entry's key.",
  'opaque: Boolean': 'Whether it may have run further calls whose outcomes the index cannot tell.',
  'rank: Int': 'Counts from 1. Equal scores share a rank, and the next rank skips: 1, 2, 2, 4.',
}

function describe(member: { name: string; type: GraphQLType; description?: string | null }, usual: Descriptions): void {
  member.description ??= usual[`${member.name}: ${getNamedType(member.type).name}`]
}

/** Fills in the descriptions that the decorators left out, by name and type. */
export function describeRecurring(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || type.name.startsWith('__')) continue
    for (const field of Object.values(type.getFields())) {
      describe(field, FIELDS)
      for (const argument of field.args) describe(argument, ARGUMENTS)
    }
  }
  return schema
}
