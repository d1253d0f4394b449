import { resolve } from 'node:path'
import { z } from 'zod'
import { parseAddress } from '../decode/address'
import { messageOf, UserError } from '../errors'
import { packagePath } from '../package'
import type { SquidSource } from '../squids/source'
import { readTextFile } from '../text-file'
import { filePath, text } from './values'

const address = text.transform((written, context) => {
  try {
    return parseAddress(written)
  } catch (error) {
    context.addIssue({ code: 'custom', message: messageOf(error), fatal: true })
    return z.NEVER
  }
})

const contract = z.object({
  address,
  metadata: z.array(filePath).min(1, 'expected at least one file'),
  name: text.refine((name) => !name.includes('\0'), 'expected a name without NUL').optional(),
})

export type ContractSettings = z.infer<typeof contract>

export const contractSettings = z.array(contract).superRefine((contracts, context) =>
  contracts.forEach(({ address }, place) => {
    const first = contracts.findIndex((other) => other.address === address)
    if (first === place) return
    const message = `contracts[${first + 1}] has this address too. A contract with several codes takes a list as its metadata`
    context.addIssue({ code: 'custom', path: [place, 'address'], message })
  }),
)

export function resolveMetadataFiles(folder: string, contracts: ContractSettings[]): ContractSettings[] {
  return contracts.map((each) => ({ ...each, metadata: each.metadata.map((file) => resolve(folder, file)) }))
}

/** The squid that indexes these contracts, if there are any. What their metadata means is for it to judge. */
export function contractSquids(contracts: ContractSettings[]): SquidSource[] {
  if (contracts.length === 0) return []
  const loaded = contracts.map((each) => ({
    ...each,
    metadata: each.metadata.map((file) => ({ file, json: readJson(file) })),
  }))
  return [{ file: packagePath('squids/ink/src/main.ts'), options: { contracts: loaded } }]
}

function readJson(file: string): unknown {
  const json = readTextFile(file, 'BAD_CONFIG')
  try {
    return JSON.parse(json)
  } catch {
    throw new UserError(
      'BAD_CONFIG',
      `${file} is not ink! metadata: it is not valid JSON. Name the .json or .contract file that cargo-contract builds.`,
    )
  }
}
