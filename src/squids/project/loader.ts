import 'reflect-metadata'
import { existsSync } from 'node:fs'
import { join, relative, sep } from 'node:path'
import { createJiti } from 'jiti'
import { getMetadataArgsStorage } from 'typeorm'
import { z } from 'zod'
import { UserError } from '../../errors'
import { packagePath, VERSION } from '../../package'
import * as publicApi from '../definition'
import type { SquidDefinition } from '../definition'
import type { Project } from '../description'
import { compile } from './typescript'

/** Their classes and registries must be the ones that we use, whatever the project has installed. */
const SHARED = [
  'graphql',
  'type-graphql',
  'typeorm',
  '@subsquid/substrate-processor',
  '@subsquid/substrate-runtime',
  '@subsquid/typeorm-store',
]

const isFunction = (value: unknown) => typeof value === 'function'

const definitionSchema = z
  .object({
    name: z
      .string()
      .regex(/^[a-z][a-z\d_-]{0,62}$/, 'Use up to 63 lower-case letters, digits, _ and -, a letter first'),
    version: z.union([z.string(), z.number()]).optional(),
    processor: z.unknown(),
    changes: z.unknown(),
    prefix: z
      .string()
      .regex(/^[A-Z][A-Za-z\d]*$/, 'Use letters and digits, a capital first')
      .optional(),
    resolvers: z.array(z.custom(isFunction, 'Expected a class')).optional(),
    timeout: z.number().positive().max(86_400).optional(),
    allowGaps: z.boolean().optional(),
    handle: z.custom(isFunction, 'Expected a function'),
  })
  .strict()
  .refine(({ processor, changes }) => processor || changes, 'Give `processor`, `changes` or both')

export interface Code {
  definition: SquidDefinition
  entities: (new () => object)[]
  /** The project's own files that were read. */
  files: string[]
}

function folderOf(name: string): string {
  const main = require.resolve(name)
  const folder = join('node_modules', name)
  return main.slice(0, main.lastIndexOf(folder + sep) + folder.length)
}

const isProjectFile = (file: string) =>
  !file.includes(`${sep}node_modules${sep}`) && !file.startsWith(packagePath('lib') + sep)

/** What each squid has left in the cache of modules, by its file. */
const cached = new Map<string, string[]>()

/** Runs a squid's file and its model as they are on the disk now, TypeScript too. */
export async function loadCode({ file, options, directory }: Project): Promise<Code> {
  const modules = join(directory, 'node_modules')
  const jiti = createJiti(file, {
    alias: Object.fromEntries(SHARED.map((name) => [name, folderOf(name)])),
    virtualModules: { 'metasave-indexer/squid': publicApi },
    // Left to itself, it would keep code in a folder that every user of the machine can write to.
    fsCache: existsSync(modules) && join(modules, '.cache', 'metasave-squids'),
    cacheVersion: VERSION,
    transform: ({ source, filename }) => ({ code: compile(source, filename) }),
    interopDefault: false,
  })
  for (const path of cached.get(file) ?? []) delete jiti.cache[path]
  const before = new Set(Object.keys(jiti.cache))
  const loaded = () => Object.keys(jiti.cache).filter((path) => !before.has(path) && isProjectFile(path))
  try {
    const exported = (jiti(file) as { default?: unknown }).default
    const definition: unknown = typeof exported === 'function' ? await exported(options) : exported
    check(definition)
    // A file that was compiled into `lib` uses the classes of `lib/model`.
    const [top] = relative(directory, file).split(sep)
    const model = (/\.[cm]?js$/.test(file) ? [top, 'src'] : ['src'])
      .map((folder) => jiti.esmResolve(join(directory, folder, 'model'), { try: true }))
      .find(Boolean)
    const declared = Object.values(model ? (jiti(model) as object) : {})
    const entities = declared.filter((each) => getMetadataArgsStorage().filterTables(each).length > 0)
    return { definition, entities, files: loaded() }
  } finally {
    cached.set(file, loaded())
  }
}

function check(definition: unknown): asserts definition is SquidDefinition {
  if (typeof definition !== 'object' || !definition)
    throw new UserError('BAD_SQUID', 'It exports no squid. End it with `export default defineSquid({ … })`.')
  const [issue] = definitionSchema.safeParse(definition).error?.issues ?? []
  if (issue) throw new UserError('BAD_SQUID', `${[...issue.path.slice(0, 1), issue.message].join(': ')}.`)
}
