import { createHash, randomUUID } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import type { TypesBundle } from '../decode/types-bundle'
import { UserError } from '../errors'
import type { FilterRequest } from '../subjects/metasave/feed/filter'
import type { Description, Project } from './description'
import { checkEntities } from './project/entities'
import { parseFilter } from './project/filter'
import { projectOf } from './project/locate'
import { inSourceTerms } from './project/typescript'
import type { Held } from './registry'
import type { SquidSource } from './source'
import { plainError, SquidThread } from './squid-thread'

const LOAD_MS = 120_000

export interface LoadOptions {
  types?: TypesBundle
  /** Any change of its code counts as a new version. */
  isCodeVersion?: boolean
  signal?: AbortSignal
}

export function digestOf(...parts: (string | Buffer)[]): string {
  return parts.reduce((hash, part) => hash.update(part).update('\0'), createHash('sha256')).digest('base64url')
}

async function startThread(project: Project, { types, signal }: LoadOptions) {
  const thread = new SquidThread()
  const stop = () => thread.end()
  const timer = setTimeout(() => thread.end(plainError(`Its file did not load within ${LOAD_MS / 1000} s.`)), LOAD_MS)
  signal?.addEventListener('abort', stop)
  try {
    signal?.throwIfAborted()
    return { thread, ...(await thread.calls.load(project, types)) }
  } catch (error) {
    stop()
    throw error
  } finally {
    clearTimeout(timer)
    signal?.removeEventListener('abort', stop)
  }
}

/** A squid whose code has loaded and been checked. */
export class Squid implements Held {
  readonly holder = randomUUID()

  static async load(source: SquidSource, options: LoadOptions): Promise<Squid> {
    const project = projectOf(source)
    let started: Awaited<ReturnType<typeof startThread>> | undefined
    try {
      const { thread, description, files } = (started = await startThread(project, options))
      const filter = description.changes === undefined ? undefined : parseFilter(description.changes)
      const schema = checkEntities(project.schemaFile, description.tables)
      const code = options.isCodeVersion ? files.toSorted().map((file) => readFileSync(file)) : []
      return new Squid(
        project,
        description,
        files,
        filter,
        digestOf(description.version, schema, ...code),
        options,
        thread,
      )
    } catch (error) {
      started?.thread.end()
      const [code, cause] =
        error instanceof UserError ? [error.code, error.message] : ['BAD_SQUID', inSourceTerms((error as Error).stack!)]
      throw new UserError(code, `The squid ${source.file} cannot be loaded. ${cause}`)
    }
  }

  private constructor(
    readonly project: Project,
    readonly description: Description,
    /** The code of its project that it has loaded. */
    readonly files: string[],
    readonly filter: FilterRequest | undefined,
    /** Its tables are built again when this changes. */
    readonly version: string,
    private readonly options: LoadOptions,
    public thread: SquidThread,
  ) {}

  get name(): string {
    return this.description.name
  }

  /** Gives it a new thread, with nothing that the last one remembered. */
  async restart(signal: AbortSignal): Promise<void> {
    this.thread.end()
    const { thread, description } = await startThread(this.project, { ...this.options, signal })
    this.thread = thread
    if (isDeepStrictEqual(description, this.description)) return
    thread.end()
    throw new UserError('BAD_SQUID', 'Its definition or its model has changed on the disk since the service started.')
  }
}
