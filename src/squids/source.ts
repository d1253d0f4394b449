/** Where a squid's code is, and what the configuration tells it. */
export interface SquidSource {
  /** An absolute path. */
  file: string
  /** As written in the configuration file, unchecked. */
  options?: unknown
}
