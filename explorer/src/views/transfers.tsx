import type { ReactNode } from 'react'
import { Amount, Time } from '../parts/figures'
import { Account, BlockLink, ReceiptLink } from '../parts/links'
import { Entities } from '../parts/listing'

interface Transfer {
  sender: string
  recipient: string
  amount: string
  height: number
  extrinsic: string | null
  time: string | null
}

interface TransfersProps {
  where: { sender_eq?: string; recipient_eq?: string; height_eq?: number }
  empty: string | null
  aside?: ReactNode
}

export function Transfers({ where, ...shown }: TransfersProps) {
  const isOfBlock = where.height_eq !== undefined
  return (
    <Entities<Transfer>
      {...shown}
      title="Transfers"
      of="Transfer.transfers"
      where={where}
      orderBy={isOfBlock ? 'id_ASC' : 'id_DESC'}
      select="sender recipient amount height extrinsic time"
      size={10}
      columns={{
        From: !where.sender_eq && (({ sender }) => <Account address={sender} />),
        To: !where.recipient_eq && (({ recipient }) => <Account address={recipient} />),
        'Amount #': ({ amount }) => <Amount value={amount} />,
        Block: !isOfBlock && (({ height }) => <BlockLink height={height} />),
        Extrinsic: ({ extrinsic }) => <ReceiptLink id={extrinsic} />,
        Time: !isOfBlock && (({ time }) => <Time value={time} />),
      }}
    />
  )
}
