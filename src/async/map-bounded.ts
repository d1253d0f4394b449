/**
 * `Promise.all(items.map(work))` with at most `limit` under way, started in order. As there, the first failure rejects
 * at once and does not stop the other workers.
 */
export async function mapBounded<Item, Result>(
  items: readonly Item[],
  limit: number,
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = []
  let next = 0
  const worker = async () => {
    for (let index; (index = next++) < items.length;) results[index] = await work(items[index])
  }
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, worker))
  return results
}
