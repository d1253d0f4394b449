import type { SquidSource } from './source'

/** A squid's file, and the folder that holds its schema and its `src/model`. */
export interface Project extends SquidSource {
  directory: string
  /** It may be a folder of files. */
  schemaFile: string
}

export interface Column {
  field: string
  type: string
  isNullable: boolean
}

export interface Table {
  entity: string
  name: string
  columns: Column[]
}

/** What the service knows of a squid without running its code. */
export interface Description {
  name: string
  schema: string
  version: string
  prefix?: string
  timeoutMs: number
  hasResolvers: boolean
  allowsGaps: boolean
  /** The `Filter`, unchecked. */
  changes?: unknown
  /** Only where it has a processor. */
  requests?: { ranges: { from: number; to?: number }[]; fingerprint: string }
  tables: Table[]
  /** The statements that make them. */
  layout: string
}
