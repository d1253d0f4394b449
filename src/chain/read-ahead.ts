import type { Reading } from './chain'

const MOST_AHEAD = 64
const DIGITS_AHEAD = 8 * 2 ** 20

function sizeOf({ values }: Reading): number {
  let size = 0
  for (const [key, value] of values) size += key.length + (typeof value === 'string' ? value.length : 0)
  return size
}

/**
 * Each item with its readings, in order. The first page of those that follow is asked for meanwhile, which for most is
 * all. It goes further ahead while pages are small.
 */
export async function* readAhead<Item>(
  items: readonly Item[],
  read: (item: Item) => AsyncIterable<Reading>,
): AsyncGenerator<[Item, AsyncIterable<Reading>]> {
  const started: AsyncIterable<Reading>[] = []
  let width = 1
  const start = (item: Item) => {
    const pages = read(item)[Symbol.asyncIterator]()
    const first = pages.next()
    // Its failure is met in its turn, if that comes.
    first.catch(() => {})
    return (async function* () {
      let page = await first
      const fitting = page.done ? Infinity : Math.ceil(DIGITS_AHEAD / sizeOf(page.value))
      width = Math.min(MOST_AHEAD, width * 4, fitting)
      for (; !page.done; page = await pages.next()) yield page.value
    })()
  }
  for (const [index, item] of items.entries()) {
    while (started.length < width && index + started.length < items.length)
      started.push(start(items[index + started.length]))
    yield [item, started.shift()!]
  }
}
