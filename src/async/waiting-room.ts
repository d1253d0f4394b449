/**
 * Bounds what is fetched ahead of its turn, where sizes are known only once it is there. A result that does not fit is
 * dropped, and fetched again in its turn.
 */
export class WaitingRoom {
  constructor(private free: number) {}

  /** Starts `fetch`. Gives the function that takes its result, or meets its failure. */
  add<Result>(fetch: () => Promise<Result>, sizeOf: (result: Result) => number): () => Promise<Result> {
    let isCalled = false
    let taken = 0
    const arrival = fetch().then((result) => {
      const size = isCalled ? 0 : sizeOf(result)
      if (size > this.free) return undefined
      this.free -= taken = size
      return { result }
    })
    arrival.catch(() => {})
    return async () => {
      isCalled = true
      const kept = await arrival
      this.free += taken
      return kept ? kept.result : fetch()
    }
  }
}
