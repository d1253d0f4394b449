import { z } from 'zod'
import { SUBJECT_NAMES } from '../heads/subjects'

const message = `expected all, or some of ${SUBJECT_NAMES.join(', ')}`

export const subjectList = z
  .array(z.enum(['all', ...SUBJECT_NAMES], { message }))
  .min(1, message)
  .transform((names): string[] => (names.includes('all') ? [...SUBJECT_NAMES] : names))

/** As a flag has it. */
export const subjectText = z
  .string()
  .transform((typed) => typed.toLowerCase().match(/[^\s,]+/g) ?? [])
  .pipe(subjectList)
