import { accessSync, constants } from 'node:fs'
import { dirname } from 'node:path'
import { UserError } from '../../errors'
import { cannotRead } from '../../file-faults'
import { resolveGraphqlSchema } from '../../graphql/openreader-bundle'
import type { Project } from '../description'
import type { SquidSource } from '../source'

/** A squid's project is the nearest folder above its file that has a schema. */
export function projectOf(source: SquidSource): Project {
  try {
    accessSync(source.file, constants.R_OK)
  } catch (error) {
    throw cannotRead('BAD_SQUID', source.file, error)
  }
  for (let directory = dirname(source.file); directory !== dirname(directory); directory = dirname(directory)) {
    try {
      return { ...source, directory, schemaFile: resolveGraphqlSchema(directory) }
    } catch {
      continue
    }
  }
  throw new UserError('NO_SCHEMA', `No folder above the squid ${source.file} has a schema.graphql.`)
}
