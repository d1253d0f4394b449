// Asks the server for proofs, and holds its answer to the form and the size that proofs have.
import { MetasaveError, type Metasave } from '../index'
import { parseHex } from './digits'
import { badProof } from './errors'
import type { RecordId } from './storage'

/** As digits. Nothing in it is believed yet. */
export interface Proof {
  header: string
  key: string
  nodes: string[]
}

/** Of one proof. A key's path has at most one node for each of its digits, so a true proof has under 240. */
const MOST_ITEMS = 512
/** Of all proofs of one read. In hex it is what a server sends at most, by default. */
const MOST_BYTES = 16 * 2 ** 20
const MOST_BODY_BYTES = 2 * MOST_BYTES + 2 ** 20

const tooBig = (what: string) => new MetasaveError('PROOF_TOO_BIG', `The server sent ${what}.`)
const malformed = () => badProof("The server's answer does not have the form of a proof.")

function limitBody(bytes: number): void {
  if (bytes > MOST_BODY_BYTES) throw tooBig(`an answer of over ${MOST_BODY_BYTES} bytes`)
}

function fieldOf({ game, player, route }: RecordId, index: number): string {
  const owner = player ? `game:${game},player:"0x${player}"` : `game:${game}`
  return `p${index}:proof(${owner},route:${route},at:$at){header key nodes}`
}

/** One for each record, in their order. */
export async function requestProofs(
  { connection }: Metasave,
  block: string,
  records: RecordId[],
  signal: AbortSignal | undefined,
): Promise<Proof[]> {
  // The trusted node may be ahead of the index, and `including` waits for it.
  const at = { hash: `0x${block}`, including: `0x${block}` }
  const query = `query($at:At){${records.map(fieldOf).join(' ')}}`
  type Answer = Record<string, Record<keyof Proof, unknown> | null>
  const answer = await connection.request<Answer>(query, { at }, signal, 0, limitBody)

  let bytes = 0
  const counted = (hex: unknown) => {
    if (typeof hex === 'string') bytes += hex.length / 2 - 1
    if (bytes > MOST_BYTES) throw tooBig(`proofs of over ${MOST_BYTES} bytes`)
    const digits = parseHex(hex)
    if (digits === null) throw malformed()
    return digits
  }
  return records.map((_, index) => {
    const { header, key, nodes } = answer[`p${index}`] ?? {}
    if (!Array.isArray(nodes)) throw malformed()
    if (nodes.length > MOST_ITEMS) throw tooBig(`a proof of over ${MOST_ITEMS} items`)
    return { header: counted(header), key: counted(key), nodes: nodes.map(counted) }
  })
}
