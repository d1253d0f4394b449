import type { ApiPromise } from '@polkadot/api' with { 'resolution-mode': 'import' }
import { UserError } from '../errors'

const RECORD = { bytes: '0x040401080203', value: [['0x01', '0x0203']] }

/** A value of each map, as `StoredRecords` takes it to be stored. */
const SAMPLES = {
  worldDataMap: RECORD,
  userDataMap: RECORD,
  authoritiesMap: {
    bytes: '0x0801000000000200000001',
    value: [
      [1, 'External'],
      [2, 'InternalExternal'],
    ],
  },
}

/** Keys and calls are encoded by the metadata, but records are read from their raw bytes. */
export function requireKnownRecords(api: ApiPromise, pallet: string): void {
  const { registry } = api
  for (const [item, { bytes, value }] of Object.entries(SAMPLES)) {
    let problem = 'holds other types than in the released pallet'
    try {
      const type = registry.createLookupType(api.query[pallet][item].creator.meta.type.asMap.value)
      if (registry.createType(type, value).toHex() === bytes) continue
    } catch {
      if (!api.query[pallet][item]) problem = 'is missing'
    }
    throw new UserError('PALLET_UNSUPPORTED', `This chain's Metasave cannot be written to: its ${item} ${problem}.`)
  }
}
