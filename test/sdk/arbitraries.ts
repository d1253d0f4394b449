import fc from 'fast-check'
import type { saveEnvelope } from 'metasave-indexer/client'

const hex = (size: number) =>
  fc.uint8Array({ minLength: size, maxLength: size }).map((bytes) => Buffer.from(bytes).toString('hex'))

export const heads: fc.Arbitrary<saveEnvelope.Head> = fc
  .record({
    version: hex(16),
    parent: fc.option(hex(16)),
    description: fc.string({ unit: 'binary', maxLength: 250 }),
    playedMs: fc.maxSafeNat(),
    // JSON has no negative zero, and Mono rounds subnormal numbers its own way.
    progress: fc
      .double({ noNaN: true, min: -1e300, max: 1e300 })
      .map((progress) => (Math.abs(progress) < 1e-290 ? 0 : progress)),
    savedAt: fc.integer({ min: 0, max: 253_402_300_799_999 }),
    blobSize: fc.nat(3_000_000),
    blobSha256: hex(32),
    coverSize: fc.oneof(fc.constant(0), fc.nat(800_000)),
    coverSha256: hex(32),
  })
  .map((head) => ({ ...head, coverSha256: head.coverSize ? head.coverSha256 : null }))
