import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { loadSettings } from '../../../src/cli/config'
import { scratchDirectory } from '../../support/scratch'

export interface Listed {
  address: string
  /** The contents of each file. */
  metadata: unknown[]
  name?: string
}

/** Writes a `metasave.toml` that names these contracts, with their files beside it, and gives its path. */
export function configFor(contracts: Listed[], folder = scratchDirectory()): string {
  const tables = contracts.map(({ address, metadata, name }, place) => {
    const files = metadata.map((json, code) => {
      writeFileSync(join(folder, `${place}-${code}.json`), JSON.stringify(json))
      return `${place}-${code}.json`
    })
    const keys = Object.entries({ address, metadata: files, name }).filter(([, value]) => value)
    return ['[[contracts]]', ...keys.map(([key, value]) => `${key} = ${JSON.stringify(value)}`)].join('\n')
  })
  writeFileSync(join(folder, 'metasave.toml'), tables.join('\n\n'))
  return join(folder, 'metasave.toml')
}

export const squidsFor = (contracts: Listed[]) => loadSettings({ config: configFor(contracts) }).squids
