import { UserError } from '../errors'

/** The node has pruned this state, or the recording does not hold it. A retry cannot help. */
export class StateUnavailable extends UserError {
  constructor(message: string, options?: ErrorOptions) {
    super('STATE_UNAVAILABLE', message, options)
  }
}

export class ChainClosed extends UserError {
  constructor() {
    super('SHUTTING_DOWN', 'The service is stopping.')
  }
}
