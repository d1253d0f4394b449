import { QueryFailedError } from 'typeorm'
import { expect, test } from 'vitest'
import { explain, isTransientDatabaseError } from '../../src/store/errors'

test.each([
  ['57P01', true],
  ['53100', true],
  ['23505', false],
])('a failure with SQLSTATE %s is judged the same when TypeORM has wrapped it', (code, isTransient) => {
  const thrown = explain(Object.assign(new Error('failed'), { code })) as Error
  expect(isTransientDatabaseError(thrown)).toBe(isTransient)
  expect(isTransientDatabaseError(new QueryFailedError('insert', [], thrown))).toBe(isTransient)
})
