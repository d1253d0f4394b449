import { Src } from '@subsquid/scale-codec'
import { z } from 'zod'
import type { Hex } from '../../chain/chain'
import { parseAddress } from '../../decode/address'
import { bytesOf } from '../../decode/blake2'
import type { Block } from '../archive'
import { toHex } from '../bytes'
import { parseTransaction } from '../transaction'
import { blockIn, hex, method, Subscription, unsubscribe, type ChainParts, type Methods } from './method'

const DISPATCH_CLASSES = ['normal', 'operational', 'mandatory']

export function transactionMethods({ archive, runtime, author }: ChainParts): Methods {
  const at = blockIn(archive)
  const transaction = hex.transform((text) => parseTransaction(bytesOf(text)))

  async function queryFee(name: string, extrinsic: Hex, block: Block): Promise<Src> {
    const length = Buffer.alloc(4)
    length.writeUInt32LE(extrinsic.length / 2 - 1)
    return new Src(await runtime.call(block, `TransactionPaymentApi_${name}`, extrinsic + length.toString('hex')))
  }

  return {
    author_submitExtrinsic: method([transaction], async (submitted) => {
      await author.submit(submitted)
      return submitted.hash
    }),
    author_submitAndWatchExtrinsic: method(
      [transaction],
      (submitted) =>
        new Subscription('author_extrinsicUpdate', async (send) => {
          await author.submit(submitted, send)
          return () => {}
        }),
    ),
    author_unwatchExtrinsic: unsubscribe,
    author_pendingExtrinsics: () => author.pool.pending.map(({ bytes }) => toHex(bytes)),
    system_accountNextIndex: method([z.string()], (address) => author.pool.nextNonce(parseAddress(address))),
    system_dryRun: method([hex, at], (extrinsic, block) =>
      runtime.call(block, 'BlockBuilder_apply_extrinsic', extrinsic),
    ),

    payment_queryInfo: method([hex, at], async (extrinsic, block) => {
      const source = await queryFee('query_info', extrinsic, block)
      const weight = { ref_time: Number(source.compact()), proof_size: Number(source.compact()) }
      return { weight, class: DISPATCH_CLASSES[source.u8()], partialFee: String(source.u128()) }
    }),
    payment_queryFeeDetails: method([hex, at], async (extrinsic, block) => {
      const source = await queryFee('query_fee_details', extrinsic, block)
      const fee = () => `0x${source.u128().toString(16)}`
      return { inclusionFee: source.bool() ? { baseFee: fee(), lenFee: fee(), adjustedWeightFee: fee() } : null }
    }),
  }
}
