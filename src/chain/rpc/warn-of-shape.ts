import { log } from '../../log'
import type { BadReply } from '../errors'
import type { EndpointAddress } from './address'

const told = new WeakMap<EndpointAddress, Set<string>>()

/** Once for each endpoint and method, where we have another way to the answer. */
export function warnOfShape(address: EndpointAddress, { message }: BadReply, instead: string): void {
  const messages = told.get(address) ?? new Set()
  if (!messages.has(message)) log.warn(`${message}. ${instead}`)
  told.set(address, messages.add(message))
}
