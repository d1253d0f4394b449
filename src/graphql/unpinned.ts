import { Arg } from 'type-graphql'

/** The argument of a paged query that frees its cursor from the block that gave it. */
export const Unpinned = () =>
  Arg('unpinned', () => Boolean, {
    defaultValue: false,
    description:
      'If true, `after` marks only a place in the list, and not a block. Use it to refresh a page that stays on screen.',
  })
