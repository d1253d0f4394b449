import { afterAll } from 'vitest'

// The log goes to standard error, past Vitest. By way of the console, it shows only for a test that fails.

// Taken first, since a test may spy on the console.
let report = console.error

process.stderr.write = (text: string | Uint8Array, ...rest: unknown[]) => {
  report('%s', Buffer.from(text).toString().trimEnd())
  for (const done of rest) if (typeof done === 'function') process.nextTick(done)
  return true
}

// Vitest takes a line that comes while it closes the file for an error.
afterAll(() => void (report = () => {}))
