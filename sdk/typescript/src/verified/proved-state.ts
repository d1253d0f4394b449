import { manifests, type BlockRef } from '../index'
import { bytesOf, digitsOf, littleEndian } from './digits'
import { badOptions, badProof, quoted } from './errors'
import { checkedHeader } from './header'
import type { Proof } from './proof-request'
import { contentsOf, storageKeyOf, TIME_KEY, twox128, type Contents, type RecordId } from './storage'
import { lookUp, type Items } from './trie'

const LATEST_DATE_MS = 8.64e15

export const nameOf = ({ game, player, route }: RecordId) =>
  `the ${route} record of ${player ? `player 0x${player}` : 'the world'} in game ${game}`

export const manifestRecordOf = (game: number): RecordId => ({ game, player: null, route: 'INTERNAL' })

/** Under a wrong key any record is truly absent, so a slip must not pass for an empty save. */
function checkKey(sent: string, own: string, pallet: string, record: RecordId): void {
  if (sent === own) return
  const prefix = twox128(pallet)
  if (sent.slice(prefix.length) === own.slice(prefix.length))
    throw badOptions(`The server's chain has no Metasave under the name ${quoted(pallet)}. Set the option \`pallet\`.`)
  throw badProof(
    `The server's key for ${nameOf(record)} is not 0x${own}. It sent another record, or the chain's \`pallet\` has another layout.`,
  )
}

function timeOf(stored: string | null): string | null {
  const ms = stored?.length === 16 ? littleEndian(stored) : 0
  return ms > 0 && ms <= LATEST_DATE_MS ? new Date(ms).toISOString() : null
}

/** Some records at a trusted block. Making it checks their proofs. */
export class ProvedState {
  readonly block: BlockRef
  private readonly records = new Map<string, Contents>()
  private readonly manifests = new Map<number, manifests.Manifest | null>()

  constructor(trusted: string, pallet: string, records: RecordId[], proofs: Proof[]) {
    const { height, stateRoot, hash } = checkedHeader(proofs[0].header, trusted)
    const valueIn = (items: Items, key: string, name: string) => {
      const value = lookUp(items, stateRoot, key)
      if (value === undefined) throw badProof(`The server's proof does not show ${name} in block ${height}.`)
      return value
    }
    let time: string | null = null
    for (const [index, record] of records.entries()) {
      const [proof, key] = [proofs[index], storageKeyOf(pallet, record)]
      if (proof.header !== proofs[0].header) throw badProof("The server's proofs have headers that differ.")
      checkKey(proof.key, key, pallet, record)
      const items = new Map(proof.nodes.map((item) => [hash(item), item]))
      time = timeOf(valueIn(items, TIME_KEY, 'the time'))
      this.records.set(nameOf(record), contentsOf(valueIn(items, key, nameOf(record))))
    }
    this.block = { height, hash: `0x${trusted}`, time, finalized: true }
  }

  contentsOf(record: RecordId): Contents {
    return this.records.get(nameOf(record))!
  }

  valueAt(record: RecordId, key: Uint8Array): Uint8Array | null {
    const value = this.contentsOf(record).get(digitsOf(key))
    return value === undefined ? null : bytesOf(value)
  }

  /** One with a problem declares no key. */
  manifestOf(game: number): manifests.Manifest | null {
    if (!this.manifests.has(game)) {
      const stored = this.valueAt(manifestRecordOf(game), new TextEncoder().encode(manifests.MANIFEST_KEY))
      this.manifests.set(game, stored && manifests.parse(stored))
    }
    return this.manifests.get(game)!
  }
}
