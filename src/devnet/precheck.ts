import { sr25519Verify } from '@polkadot/util-crypto'
import { Runtime as CallCodec } from '@subsquid/substrate-runtime'
import { blake2, bytesOf } from '../decode/blake2'
import type { Archive } from './archive'
import type { Runtime } from './runtime'
import type { Transaction } from './transaction'

/** Up to this size, no batch of Metasave calls outweighs a block. */
const MAX_BYTES = 16_384
/** Far more than the fees of a pool full of such transactions. */
const AMPLE_BALANCE = 10n ** 15n
/** The runtime's `BlockHashCount`: it has forgotten any older birth block. */
const MAX_AGE = 2400
/** A longer payload is signed by its hash. */
const MAX_PLAIN_PAYLOAD = 256
const SR25519 = 1

interface Call {
  __kind: string
  value: { __kind: string; calls?: Call[] }
}

const isMetasave = ({ __kind, value }: Call): boolean =>
  __kind === 'Metasave' ||
  (__kind === 'Utility' && value.__kind === 'batch_all' && value.calls!.every((call) => call.__kind === 'Metasave'))

/**
 * Knows an everyday write for valid without the runtime, of which each call takes 80 ms. Such a write is answered at
 * once, so a client that waits for each answer before it sends the next still gets many into a block. This refuses
 * nothing and admits nothing to a block: the runtime has the last word on every transaction.
 */
export class Precheck {
  private constructor(
    private readonly archive: Archive,
    private readonly runtime: Runtime,
    private readonly calls: CallCodec,
    private readonly versions: Buffer,
  ) {}

  static async create(archive: Archive, runtime: Runtime): Promise<Precheck> {
    const version = await runtime.version()
    const versions = Buffer.alloc(8)
    versions.writeUInt32LE(version.specVersion, 0)
    versions.writeUInt32LE(version.transactionVersion, 4)
    return new Precheck(archive, runtime, new CallCodec(version, await runtime.metadata()), versions)
  }

  /** The caller checks the nonce. */
  passes(transaction: Transaction): boolean {
    const { bytes, sender, tip, call } = transaction
    if (bytes.length > MAX_BYTES) return false
    if (this.runtime.account(sender, this.archive.best).free < AMPLE_BALANCE + tip) return false
    try {
      return isMetasave(this.calls.decodeCall(call) as Call) && this.isSigned(transaction)
    } catch {
      return false
    }
  }

  private isSigned({ call, extensions, era, signature, sender }: Transaction): boolean {
    const next = this.archive.best.height + 1
    const birth = era ? next - ((next - era.phase) % era.period) : 0
    const birthBlock = this.archive.atHeight(birth)
    if (!birthBlock || (era && next - birth >= MAX_AGE)) return false
    const hashes = [this.archive.atHeight(0)!, birthBlock].map(({ hash }) => bytesOf(hash))
    const payload = Buffer.concat([call, extensions, this.versions, ...hashes])
    const message = payload.length > MAX_PLAIN_PAYLOAD ? bytesOf(blake2(payload)) : payload
    return signature[0] === SR25519 && sr25519Verify(message, signature.subarray(1), bytesOf(sender))
  }
}
