import { Metadata, TypeRegistry } from '@polkadot/types'
import type { Hex } from '../../src/chain/chain'

/** V14 metadata, after `edit` has changed polkadot.js's JSON of it. */
export function editedMetadata(metadata: Hex, edit: (v14: any) => void): Hex {
  const json: any = new Metadata(new TypeRegistry(), metadata as `0x${string}`).toJSON()
  edit(json.metadata.v14)
  return new Metadata(new TypeRegistry(), json).toHex()
}

/** With another `System.SS58Prefix`, or with none. */
export function withPrefix(metadata: Hex, prefix: number | null): Hex {
  return editedMetadata(metadata, ({ pallets }) => {
    const { constants } = pallets.find(({ name }: any) => name === 'System')
    const place = constants.findIndex(({ name }: any) => name === 'SS58Prefix')
    if (prefix === null) constants.splice(place, 1)
    else constants[place].value = `0x${Buffer.from(Uint16Array.of(prefix).buffer).toString('hex')}`
  })
}

/** With Frontier's account, address and signature. */
export function withEthereumAccounts(metadata: Hex): Hex {
  return editedMetadata(metadata, ({ lookup: { types } }) => {
    const named = (name: string) => types.find(({ type }: any) => type.path.at(-1) === name)
    const bytes = (name: string, len: number) => {
      const u8 = types.find(({ type }: any) => type.def.primitive === 'U8').id
      const id = types.push({ id: types.length, type: { def: { array: { len, type: u8 } } } }) - 1
      return { path: ['fp_account', name], def: { composite: { fields: [{ type: id }] } } }
    }
    const account = named('AccountId32')
    account.type = bytes('AccountId20', 20)
    const signature = bytes('EthereumSignature', 65)
    const [addressParameter, , signatureParameter] = named('UncheckedExtrinsic').type.params
    addressParameter.type = account.id
    signatureParameter.type = types.push({ id: types.length, type: signature }) - 1
  })
}

/** With other names for these pallets. Their storage keeps its keys. */
export function withPalletNames(metadata: Hex, names: Record<string, string>): Hex {
  return editedMetadata(metadata, ({ pallets, lookup: { types } }) => {
    const outer = types.filter(({ type }: any) => /^Runtime(Call|Event)$/.test(type.path.at(-1)))
    for (const named of [...pallets, ...outer.flatMap(({ type }: any) => type.def.variant.variants)])
      named.name = names[named.name] ?? named.name
  })
}
