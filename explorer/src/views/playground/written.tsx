import { useQuery } from '../../data/use-query'
import { count } from '../../parts/figures'
import { ReceiptLink } from '../../parts/links'

/** What the chain answers to a write. */
export interface Write {
  block: { height: number; hash: string }
  extrinsic: string
  hash: string
}

const BLOCK = 'query WrittenBlock($at: At) { block(at: $at) { hash finalized } }'
const RECEIPT = 'query WrittenAgain($id: String!) { receipt(id: $id) { id success } }'

/** Follows a write, which a fork may take back, and may then put into another block. */
export function Written({ block: { height, hash }, extrinsic, hash: id }: Write) {
  const block = useQuery<{ block: { hash: string; finalized: boolean } }>(BLOCK, { at: { height } }).data?.block
  const isOrphaned = block !== undefined && block.hash !== hash
  const again = useQuery<{ receipt: { id: string; success: boolean } | null }>(isOrphaned ? RECEIPT : null, { id })
  const receipt = again.data?.receipt
  return (
    <p className={`notice ${!block ? 'accent' : !isOrphaned || receipt?.success ? 'good' : 'bad'}`} role="status">
      {!block ? (
        `Sent in block ${count(height)}, which the index does not have yet.`
      ) : !isOrphaned ? (
        <>
          Written in extrinsic <ReceiptLink id={extrinsic} />
          {block.finalized ? '.' : ', which is not final yet.'}
        </>
      ) : receipt ? (
        <>
          A fork took this write back. It {receipt.success ? 'was written' : 'failed when it ran'} again in extrinsic{' '}
          <ReceiptLink id={receipt.id} />.
        </>
      ) : (
        'A fork took this write back.'
      )}
    </p>
  )
}
