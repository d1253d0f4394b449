import type { Rule } from './values'

/** One setting. Its name in the table is its key in the file. */
export interface Setting<Value = unknown> {
  /** Checks the value as the file has it. */
  rule: Rule<Value>
  /** Checks the text of a flag or a variable, where `rule` does not. For a repeatable flag, it checks one item. */
  textRule?: Rule<unknown>
  /** As the file would have it. */
  default?: unknown
  flag?: Flag
  /** The first that is set counts. That of a repeatable flag holds a list, parted by commas or spaces. */
  variables?: readonly string[]
  /** For a value that several variables make up. */
  readVariables?: () => Value | undefined
  /** The key of a setting that leaves this one unset where it is given in a stronger place. */
  yieldsTo?: string
  /** Makes the file's paths count from its folder. */
  resolvePaths?(folder: string, value: Value): Value
}

export interface Flag {
  usage: `--${string} <${string}>`
  /** A command takes whole groups of flags. */
  group: string
  help: string
  /** What the help says of a setting that has no `default`. */
  whenUnset?: string
  isRepeatable?: boolean
}

/** Infers the value's type from the rule, and keeps the literal types that `Flags` is derived from. */
export function setting<Value, const Details extends Omit<Setting<Value>, 'rule'>>(
  rule: Rule<Value>,
  details: Details & Omit<Setting<Value>, 'rule'>,
): Details & { rule: Rule<Value> } {
  return { ...details, rule }
}
