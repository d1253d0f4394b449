import type { Hex } from '../../chain/chain'
import { blake2 } from '../../decode/blake2'
import type { Row } from '../../chronicle/entities'
import { u32 } from '../../chronicle/values'

export type System = Row<'Referendum'>['system']

export const SYSTEMS = {
  DEMOCRACY: { referenda: 'Democracy.ReferendumInfoOf', voting: 'Democracy.VotingOf' },
  OPENGOV: { referenda: 'Referenda.ReferendumInfoFor', voting: 'ConvictionVoting.VotingFor' },
} as const

export function systemOf({ name }: { name: string }): System {
  return name.startsWith('Democracy.') ? 'DEMOCRACY' : 'OPENGOV'
}

export function referendumId(system: System, index: number): string {
  return `${system}-${index}`
}

/** The name under which each pallet asks the scheduler to enact a referendum. */
export function taskOf(system: System, index: number): Hex {
  if (system === 'DEMOCRACY')
    return paddedTask(`0x${Buffer.concat([Buffer.from('democrac'), u32(index)]).toString('hex')}`)
  const label = 'enactment'
  return blake2(Buffer.concat([Buffer.from('assembly'), Buffer.of(label.length << 2), Buffer.from(label), u32(index)]))
}

/** Names had any length before they had 32 bytes. */
export function paddedTask(name: Hex): Hex {
  return name.padEnd(2 + 2 * 32, '0')
}
