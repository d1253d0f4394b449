import type { AddressForm, manifests } from 'metasave-indexer/client'
import { UserError } from '../errors'
import { encodeValue } from '../writer/encoding'
import { givenValue, type Value } from '../writer/write'

/** Only for the writer's messages, which are not shown. */
const NOWHERE = { game: 0, player: null, route: 'EXTERNAL', key: Buffer.alloc(0) } as const

/** A rule's value as the writer would store it under a key of this type, or of none. Null where it would refuse. */
export function bytesAs(type: manifests.Type | null, value: Value, form: AddressForm): Buffer | null {
  try {
    return encodeValue(NOWHERE, type && { type }, givenValue(value), form)
  } catch (error) {
    if (error instanceof UserError) return null
    throw error
  }
}
