import { UserError } from '../errors'

export class LimitError<Key extends string = string> extends UserError {
  /** Its name in the configuration file. */
  readonly limit: string

  constructor(key: Key, limits: Record<NoInfer<Key>, number>, problem: string, remedy: string) {
    const limit = key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)
    const isPassing = key === 'requestsPerSecond' || key === 'connectionsPerClient'
    super(isPassing ? 'RATE_LIMITED' : 'LIMIT_EXCEEDED', `${problem} (limits.${limit} is ${limits[key]}). ${remedy}`)
    this.limit = limit
  }
}
