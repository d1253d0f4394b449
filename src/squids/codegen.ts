import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join, resolve } from 'node:path'
import { GraphQLError } from 'graphql'
import { messageOf, UserError } from '../errors'
import { cannotRead, cannotWrite } from '../file-faults'
import { generateOrmModels, loadModel, OutDir, resolveGraphqlSchema } from '../graphql/openreader-bundle'

/** Sources by file name. */
type Files = Map<string, string>

/**
 * Writes a project's `src/model` from its `schema.graphql` or `schema` folder, as Subsquid's typeorm-codegen does.
 * It owns `src/model/generated` alone, and leaves that as it is where the schema is bad.
 */
export function generateModel(projectDirectory: string): void {
  const files = modelOf(schemaOf(projectDirectory))
  const model = resolve(projectDirectory, 'src/model')
  try {
    mirror(files, join(model, 'generated'))
    if (!existsSync(join(model, 'index.ts'))) writeFileSync(join(model, 'index.ts'), 'export * from "./generated"\n')
  } catch (error) {
    throw cannotWrite(model, error)
  }
}

function schemaOf(projectDirectory: string): string {
  try {
    return resolveGraphqlSchema(projectDirectory)
  } catch {
    throw new UserError(
      'NO_SCHEMA',
      `${resolve(projectDirectory)} has neither schema.graphql nor a schema folder with .graphql files. \`metasave init DIR\` starts a project.`,
    )
  }
}

/** The generator finds some faults only halfway through its files, so it writes them aside. */
function modelOf(schema: string): Files {
  const scratch = mkdtempSync(join(tmpdir(), 'metasave-model-'))
  try {
    generateOrmModels(loadModel(schema), new OutDir(scratch))
    return new Map(readdirSync(scratch).map((name) => [name, readFileSync(join(scratch, name), 'utf8')]))
  } catch (error) {
    throw schemaFault(schema, error)
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}

export function schemaFault(schema: string, error: unknown): UserError {
  const { syscall, path } = error as NodeJS.ErrnoException
  if (syscall) return cannotRead('BAD_SCHEMA', path ?? schema, error)
  const { source, locations } = error instanceof GraphQLError ? error : { source: undefined, locations: undefined }
  const place = source && locations ? `${source.name}, line ${locations[0].line}` : schema
  const cause = messageOf(error).replaceAll('\n\n', ' ').replace(/\.$/, '')
  // Windows PowerShell redirects into UTF-16.
  const advice = source?.body.includes('\0') ? ' Save the file as UTF-8.' : ''
  return new UserError('BAD_SCHEMA', `${place}: ${cause}.${advice}`, { cause: error })
}

/** A file that stays the same is not touched, so that whatever watches the folder sees only real changes. */
function mirror(files: Files, folder: string): void {
  mkdirSync(folder, { recursive: true })
  for (const name of readdirSync(folder)) if (!files.has(name)) rmSync(join(folder, name), { recursive: true })
  for (const [name, source] of files) {
    const path = join(folder, name)
    if (!existsSync(path) || readFileSync(path, 'utf8') !== source) writeFileSync(path, source)
  }
}
