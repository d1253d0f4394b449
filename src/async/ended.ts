/** A reason for `abort`, which otherwise makes its own, with a stack: too slow where thousands of clients leave at once. */
export const ENDED = new DOMException('This operation was aborted', 'AbortError')
