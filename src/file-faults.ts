import { messageOf, UserError } from './errors'

const REASONS: Record<string, string> = {
  EISDIR: 'it is a directory',
  EACCES: 'permission denied',
  ENOSPC: 'the disk is full',
}

function reasonOf(error: unknown, whenMissing: string): string {
  const { code = '' } = error as NodeJS.ErrnoException
  return code === 'ENOENT' ? whenMissing : (REASONS[code] ?? messageOf(error))
}

export function cannotRead(code: string, name: string, error: unknown): UserError {
  return new UserError(code, `Cannot read ${name}: ${reasonOf(error, 'there is no such file')}.`, { cause: error })
}

export function cannotWrite(name: string, error: unknown): UserError {
  const reason = reasonOf(error, 'its directory does not exist')
  return new UserError('CANNOT_WRITE', `Cannot write ${name}: ${reason}.`, { cause: error })
}
