import { accountIn, idOfForm, nameIn, placedBy, type AccessPath } from '../../request/access-path'
import { startOfHash } from './tables'

/** HEIGHT-INDEX */
const extrinsic = idOfForm(/^(\d{1,10})-/, ([height], { row }) => `${row}.height = ${height}`)

const hash = idOfForm(
  /^0x((?:[\da-f]{2})+)$/,
  ([digits], { row }) => `${startOfHash(`${row}.hash_bytes`)} = ${startOfHash(`'\\x${digits}'::bytea`)}`,
)

export const ACCESS_PATHS: Record<string, AccessPath> = {
  Extrinsic: {
    view: () => 'store.extrinsic_entities',
    fields: { ...placedBy('index'), hash, signer: accountIn('signer_id'), call: nameIn('call_id') },
  },
  Call: {
    view: () => 'store.call_entities',
    fields: {
      ...placedBy('extrinsic_index', 'position'),
      extrinsic,
      origin: accountIn('origin_id'),
      name: nameIn('name_id'),
    },
  },
  Event: { fields: { ...placedBy('index'), extrinsic } },
  Transfer: {
    view: () => 'store.transfer_entities',
    fields: { ...placedBy('event'), extrinsic, sender: accountIn('sender_id'), recipient: accountIn('recipient_id') },
  },
}
