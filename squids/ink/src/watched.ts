import { createHash } from 'node:crypto'
import { UserError } from 'metasave-indexer/squid'
import { soleReading } from './abi/decode'
import { readMetadata, type Metadata } from './abi/metadata'
import type { Hex, Reading } from './abi/reading'
import { ContractFault } from './model'
import type { Code } from './pallet/code-history'

/** What `[[contracts]]` becomes. */
export interface Options {
  contracts: {
    /** The public key, in lower case. */
    address: Hex
    name?: string
    /** One for each code that it has run. `file` is for messages. */
    metadata: { file: string; json: unknown }[]
  }[]
}

/** Raise it when the same blocks would give other rows, so that the tables are built again. */
const REVISION = 1

/** Differs where the tables would: the order of the list and the places of its files do not count. */
export function versionOf({ contracts }: Options): string {
  const lines = contracts.map(({ address, name, metadata }) =>
    JSON.stringify([address, name, metadata.map(({ json }) => json)]),
  )
  return createHash('sha256')
    .update([REVISION, ...lines.sort()].join('\n'))
    .digest('hex')
    .slice(0, 16)
}

/** A contract of the configuration, with the metadata of each of its codes. */
export class Watched {
  readonly address: Hex
  readonly name: string | null
  private readonly byCode = new Map<Code, Metadata>()

  constructor({ address, name, metadata: files }: Options['contracts'][number]) {
    for (const { file, json } of files) {
      const metadata = readMetadata(json, file)
      if (this.byCode.has(metadata.codeHash)) {
        throw new UserError(
          'BAD_CONFIG',
          `${file} describes the code ${metadata.codeHash}, as an earlier file of its contract does.`,
        )
      }
      this.byCode.set(metadata.codeHash, metadata)
    }
    this.address = address
    this.name = name ?? [...this.byCode.values()].at(-1)?.name ?? null
  }

  describes(code: Code): boolean {
    return this.byCode.has(code)
  }

  /** Decodes what one of `codes` sent or received. It takes the metadata of all, since any may be the one. */
  read(codes: Code[], decode: (metadata: Metadata) => Reading): Reading {
    const other = codes.find((code) => !this.describes(code))
    if (other === undefined) return soleReading(codes.map((code) => decode(this.byCode.get(code)!)))
    if (other === null) return { fault: ContractFault.UNKNOWN_CODE, faultDetail: 'No code is known at the address.' }
    return { fault: ContractFault.OTHER_CODE, faultDetail: `No metadata describes the code ${other}.` }
  }
}
