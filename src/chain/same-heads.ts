import type { Heads } from './chain'

export function sameHeads(a: Heads | undefined, b: Heads | undefined): boolean {
  return a?.best.hash === b?.best.hash && a?.finalized.hash === b?.finalized.hash
}
