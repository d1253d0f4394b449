import { readdirSync, statSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { generateModel } from '../codegen'
import type { Squid } from '../squid'

const POLL_MS = 250
const SOURCE = /\.([cm]?[jt]s|graphql|gql)$/

/** A file's time and size, by its path. */
type Stamps = Map<string, string>

function sourcesUnder(path: string): string[] {
  try {
    return readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => name !== 'node_modules' && !name.startsWith('.'))
      .flatMap((entry) => (entry.isDirectory() ? sourcesUnder(join(path, entry.name)) : join(path, entry.name)))
      .filter((file) => SOURCE.test(file))
  } catch {
    // It is a file, or has just gone.
    return [path]
  }
}

/** Polls, since editors that save by renaming end a watch of the file itself. */
export class SquidWatch {
  private stamps: Stamps

  constructor(private squids: Squid[]) {
    this.stamps = this.read()
  }

  /** Also watches what these have loaded. A file that changed while they loaded still counts as changed. */
  follow(squids: Squid[]): void {
    this.squids = squids
    this.stamps = new Map([...this.read()].map(([file, stamp]) => [file, this.stamps.get(file) ?? stamp]))
  }

  /** Resolves once files have changed and lie still, with the model of each changed schema written anew. */
  async changed(signal: AbortSignal): Promise<void> {
    const before = this.stamps
    for (let hasChanged = false; ;) {
      await sleep(POLL_MS, undefined, { signal })
      const last = this.stamps
      this.stamps = this.read()
      if (differences(last, this.stamps).length > 0) hasChanged = true
      else if (hasChanged) break
    }
    const files = differences(before, this.stamps)
    for (const { project } of this.squids)
      if (files.some((file) => file.startsWith(project.schemaFile))) generateModel(project.directory)
    this.stamps = this.read()
  }

  /** All of a squid's folder, since a file that it has failed to load is not among those that it loaded. */
  private read(): Stamps {
    const files = this.squids.flatMap(({ project, files }) => [
      ...sourcesUnder(dirname(project.file)),
      ...sourcesUnder(project.schemaFile),
      ...files,
    ])
    return new Map(
      files.map((file) => {
        const stats = statSync(file, { throwIfNoEntry: false })
        return [file, `${stats?.mtimeMs} ${stats?.size}`]
      }),
    )
  }
}

const differences = (a: Stamps, b: Stamps) => [...a.keys(), ...b.keys()].filter((file) => a.get(file) !== b.get(file))
