import { Arg } from 'type-graphql'

/** The argument of a paged query that frees its cursor from the block that gave it. */
export const Unpinned = () =>
  Arg('unpinned', () => Boolean, {
    defaultValue: false,
    description:
      'For a page that stays on a screen: `after` gives only the place in the list, and the block is chosen as for a first page.',
  })
