import { inspect } from 'node:util'
import { Logger, LogLevel } from '@subsquid/logger'
import type { HostCalls } from './protocol'

/** Subsquid's logger, with its levels, writing to the service's own log. */
export function loggerOf(name: string, host: HostCalls): Logger {
  return new Logger(({ level, time, ns, msg, ...details }) => {
    const shown = Object.keys(details).length > 0 ? inspect(details, { depth: 4, breakLength: Infinity }) : ''
    const kind = level >= LogLevel.ERROR ? 'error' : level === LogLevel.WARN ? 'warn' : 'info'
    void host.log(kind, [`${name}:`, msg, shown].filter(Boolean).join(' '))
  }, `sqd:${name}`)
}
