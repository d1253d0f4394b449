import type { Writable } from 'node:stream'

/** Gives a function that tells when a stream's buffer has emptied. All who wait share one promise. */
export function watchDrain(stream: Writable): () => Promise<void> | undefined {
  let drained: Promise<void> | undefined
  return () => {
    if (!stream.writableNeedDrain || stream.destroyed) return undefined
    return (drained ??= new Promise((resolve) => {
      const settle = () => {
        stream.off('drain', settle).off('close', settle)
        drained = undefined
        resolve()
      }
      stream.on('drain', settle).on('close', settle)
    }))
  }
}
