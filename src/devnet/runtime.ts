import { readFileSync } from 'node:fs'
import { ByteSink, Src } from '@subsquid/scale-codec'
import type { Hex } from '../chain/chain'
import { CODE_KEY, TIMESTAMP_KEY } from '../chain/well-known-keys'
import { bytesOf, shortBlake2 } from '../decode/blake2'
import { packagePath } from '../package'
import type { Archive, Block } from './archive'
import type { NewBlock } from './block-record'
import type { BlockTries } from './block-tries'
import { toHex } from './bytes'
import { execute, RuntimeTrap, versionOf, type StorageDiff } from './executor'
import { newGenesisHeader, withStateRoot } from './header'

/** Of `System.Account`, whose values start with the nonce, three more counters and the free balance. */
const ACCOUNT_PREFIX = '0x26aa394eea5630e07c48ae0c9558cef7b99d880ec681799c0cf30e8886371da9'

/** The variants of Substrate's `InvalidTransaction`, in order. */
const INVALID = [
  'Call',
  'Payment',
  'Future',
  'Stale',
  'BadProof',
  'AncientBirthBlock',
  'ExhaustsResources',
  'Custom',
  'BadMandatory',
  'MandatoryValidation',
  'BadSigner',
  'IndeterminateImplicit',
  'UnknownOrigin',
] as const

export type Invalidity = (typeof INVALID)[number]
export type Outcome = 'Included' | 'Undecodable' | Invalidity

/** The wasm in a chain's genesis. A chain keeps it for life, whichever version of Metasave opens it later. */
export class Runtime {
  private readonly answers = new Map<string, Promise<Hex>>()
  private knownVersion?: ReturnType<typeof versionOf>

  private constructor(
    private readonly archive: Archive,
    private readonly tries: BlockTries,
    private readonly code: Hex,
  ) {}

  /** Gives an empty archive its genesis, with the packaged wasm. */
  static async open(archive: Archive, tries: BlockTries): Promise<Runtime> {
    if (archive.isEmpty) {
      const code = toHex(readFileSync(packagePath('devnet', 'runtime.wasm')))
      const { diff } = await execute(code, { get: () => null, keys: () => [] }, 'DevChainApi_build_genesis', '0x')
      const genesis: StorageDiff = [...diff, [CODE_KEY, code]]
      archive.add({ header: newGenesisHeader(tries.rootAfter(undefined, genesis)), extrinsics: [], diff: genesis })
    }
    return new Runtime(archive, tries, archive.stateAt(archive.best).get(CODE_KEY)!)
  }

  version() {
    return (this.knownVersion ??= versionOf(this.code))
  }

  async call(block: Block, name: string, input: Hex): Promise<Hex> {
    const run = async () => (await execute(this.code, this.archive.stateAt(block), name, input)).output
    // Every client asks for these as it connects. They take long, and are the same at every block.
    if (!/^Metadata_metadata(_versions)? 0x$|^Metadata_metadata_at_version 0x0[ef]000000$/.test(`${name} ${input}`)) {
      return run()
    }
    if (!this.answers.has(name + input)) this.answers.set(name + input, run())
    return this.answers.get(name + input)!
  }

  /** In V14. */
  async metadata(): Promise<Hex> {
    const source = new Src(await this.call(this.archive.best, 'Metadata_metadata', '0x'))
    return toHex(source.bytes(source.compactLength()))
  }

  account(publicKey: Hex, block: Block): { nonce: number; free: bigint } {
    const key = ACCOUNT_PREFIX + shortBlake2(bytesOf(publicKey)).slice(2) + publicKey.slice(2)
    const span = this.archive.locate(block, key)
    if (!span || span.length < 32) return { nonce: 0, free: 0n }
    const info = this.archive.read(span)
    return { nonce: info.readUInt32LE(), free: new Src(info.subarray(16)).u128() }
  }

  timeOf(block: Block): number {
    const span = this.archive.locate(block, TIMESTAMP_KEY)
    return span?.length === 8 ? Number(this.archive.read(span).readBigUInt64LE()) : 0
  }

  /** A child of `parent` with those of the transactions that are valid. The caller may add it to the archive. */
  async buildBlock(
    parent: Block,
    clock: number,
    transactions: Uint8Array[],
  ): Promise<{ block: NewBlock; outcomes: Outcome[] }> {
    const input = new ByteSink()
    input.bytes(bytesOf(parent.hash))
    input.u32(parent.height + 1)
    input.u64(BigInt(clock))
    input.compact(transactions.length)
    for (const transaction of transactions) {
      input.compact(transaction.length)
      input.bytes(transaction)
    }
    const state = this.archive.stateAt(parent)
    const { output, diff } = await execute(this.code, state, 'DevChainApi_build_block', toHex(input.toBytes()))
    if (diff.some(([key]) => key === CODE_KEY)) throw new RuntimeTrap('the development chain takes no runtime upgrade')

    const source = new Src(output)
    const draftHeader = source.bytes(source.compactLength())
    const inherent = source.bytes(source.compactLength())
    const outcomes = Array.from({ length: source.compactLength() }, () => readOutcome(source))
    const extrinsics = [inherent, ...transactions.filter((_, index) => outcomes[index] === 'Included')]
    // The diff names every key that was set and deleted again within the block.
    const changes = diff.filter(([key, value]) => value !== null || this.archive.locate(parent, key))
    // The executor knows no trie of the parent's state, so the root that it gives the runtime is false.
    const header = withStateRoot(draftHeader, this.tries.rootAfter(parent, changes))
    return { block: { header, extrinsics, diff: changes }, outcomes }
  }
}

function readOutcome(source: Src): Outcome {
  const variant = source.u8()
  if (variant < 2) return variant === 0 ? 'Included' : 'Undecodable'
  const reason = INVALID[source.u8()]
  if (reason === 'Custom') source.u8()
  return reason
}
