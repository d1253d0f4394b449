import { idOfForm, placedBy, type AccessPath, type FieldPath } from '../../request/access-path'

type Fields = AccessPath['fields']

const BY_ID: Fields = { id: { order: () => ['id'] } }

/**
 * For lists of one owner's rows, where an index begins with the owner and goes on in the order of `sorted`. Under plain
 * equality the planner would look for a busy owner's rows among everyone's, however long ago its last one was. So the
 * owner is given as a list, and leads the order, which only that index has.
 */
function ownedBy(owners: Record<string, 'account' | 'integer'>, sorted: Fields): Fields {
  const filters = Object.entries(owners).map(([owner, kind]): [string, FieldPath] => [
    owner,
    {
      isExact: true,
      among: (values, { row, account, parameter }) =>
        kind === 'account'
          ? `${row}.${owner} = any(array[${(values as string[]).map(account)}]::text[])`
          : `${row}.${owner} = any(array[${values.map(parameter)}]::integer[])`,
    },
  ])
  const orders = Object.entries(sorted).map(([field, path]): [string, FieldPath] => [
    field,
    {
      ...path,
      order(query) {
        const owner = Object.keys(owners).find((each) => query.value(each) != null)
        return [...(owner ? [owner] : []), ...path.order!(query)!]
      },
    },
  ])
  return Object.fromEntries([...filters, ...orders])
}

export const ACCESS_PATHS: Record<string, AccessPath> = {
  Reward: {
    view: () => 'store.reward_entities',
    fields: ownedBy({ stash: 'account', payee: 'account', validator: 'account', era: 'integer' }, placedBy('event')),
  },
  Exposure: {
    fields: {
      ...ownedBy({ staker: 'account' }, { era: { order: () => ['era'] } }),
      id: idOfForm(
        /^(\d{1,10})-\w+-(\w+)$/,
        ([era, staker], { row, account }) => `${row}.era = ${era} and ${row}.staker = ${account(staker)}`,
      ),
    },
  },
  StakeMovement: { fields: ownedBy({ stash: 'account' }, BY_ID) },
  Slash: { fields: ownedBy({ staker: 'account', validator: 'account' }, BY_ID) },
  PoolMovement: { fields: ownedBy({ member: 'account', pool: 'integer' }, BY_ID) },
}
