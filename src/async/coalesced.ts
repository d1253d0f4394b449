/** Runs `task` one at a time. Calls made during a run share the next one, so each sees a run that began after it. */
export function coalesced(task: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined
  let next: Promise<void> | undefined
  const start = () => (running = task().finally(() => (running = undefined)))
  const startNext = () => {
    next = undefined
    return start()
  }
  return () => next ?? (running ? (next = running.then(startNext, startNext)) : start())
}
