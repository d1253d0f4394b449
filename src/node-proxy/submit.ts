import type { Hex } from '../chain/chain'
import { NodeRefusal } from '../chain/errors'
import type { Hasher } from '../chain/hashers'
import { toHeader, type NodeHeader } from '../chain/node-header'
import { startOfText } from '../cut-text'
import { bytesOf, loadBlake2 } from '../decode/blake2'
import { hasherOf } from '../decode/hasher'
import { UserError } from '../errors'
import { notReady } from '../heads/chain-facts'
import type { Finality } from '../heads/blocks'
import { requireSubject } from '../heads/subjects'
import type { Context } from '../request/context'
import { Receipts } from '../subjects/activity/api/receipts'
import type { Receipt } from '../subjects/activity/api/types'
import { askNode } from './ask-node'
import { parseExtrinsic } from './extrinsic-bytes'

const WAIT_MS = 120_000
/** JSON-RPC codes of a node's transaction pool. */
const POOL_ERRORS = { first: 1000, last: 1099, alreadyImported: 1013 }

export async function submit(context: Context, text: string, finality: Finality): Promise<Receipt> {
  if (!context.api.submit) {
    throw new UserError(
      'SUBMIT_DISABLED',
      'This server does not relay extrinsics. Send it to a node, or set `submit = true` under [api].',
    )
  }
  // Before anything is sent, since no receipt would ever come.
  await requireSubject(context.database, 'activity')
  const extrinsic = parseExtrinsic(text)
  const before = await context.heads.fresh()
  if (!before) throw notReady()
  const hasher = await hasherOfChain(context)
  const hash = await relay(context, extrinsic, hasher(bytesOf(extrinsic)))

  // A fork may drop the extrinsic or move it, so each head is searched afresh.
  let receipt = null as Receipt | null
  const isThere = async () => {
    receipt = await new Receipts(context).withHash(hash, before.finalized.height)
    return receipt !== null && (finality === 'BEST' || receipt.block.finalized)
  }
  if (await context.heads.when(isThere, context.signal, WAIT_MS)) return receipt!
  throw new UserError(
    'SUBMIT_TIMEOUT',
    `The node took extrinsic ${hash}, but no ${receipt ? 'finalized' : 'indexed'} block holds it after ${WAIT_MS / 1000} s. It may yet take effect: ask \`receipt\` before you sign it anew.`,
  )
}

/** By the node's own best block, whose state it has however far behind the index is. */
function hasherOfChain(context: Context): Promise<Hasher> {
  return askNode(context, async ({ chain, decoder }) => {
    const hash = await chain.request<Hex>('chain_getBlockHash')
    const [header] = await Promise.all([chain.request<NodeHeader>('chain_getHeader', [hash]), loadBlake2()])
    return hasherOf(await decoder.runtimeAfter(toHeader(hash, header)), { hash, header })
  })
}

async function relay(context: Context, extrinsic: Hex, hash: Hex): Promise<Hex> {
  try {
    await askNode(context, ({ chain }) => chain.request('author_submitExtrinsic', [extrinsic]))
  } catch (error) {
    if (!(error instanceof NodeRefusal) || error.rpcCode < POOL_ERRORS.first || error.rpcCode > POOL_ERRORS.last)
      throw error
    if (error.rpcCode === POOL_ERRORS.alreadyImported) return hash
    const earlier = await new Receipts(context).withHash(hash)
    const reason = startOfText(error.reason.split('\n')[0], 300)
    const hint = earlier
      ? `It is already in the chain, as ${earlier.id}.`
      : 'Check its signature, nonce, lifetime and the signer’s funds.'
    throw new UserError('EXTRINSIC_REJECTED', `The node refused the extrinsic: ${reason}. ${hint}`)
  }
  return hash
}
