import { z } from 'zod'

/** The kinds of value that a schema takes, with refinements, defaults and unions taken apart. */
export function formsOf(schema: z.ZodTypeAny): z.ZodTypeAny[] {
  if (schema instanceof z.ZodEffects) return formsOf(schema.innerType())
  if (schema instanceof z.ZodDefault) return formsOf(schema.removeDefault())
  if (schema instanceof z.ZodOptional || schema instanceof z.ZodNullable) return formsOf(schema.unwrap())
  if (schema instanceof z.ZodPipeline) return formsOf(schema._def.in)
  if (schema instanceof z.ZodLazy) return formsOf(schema.schema)
  if (schema instanceof z.ZodUnion || schema instanceof z.ZodDiscriminatedUnion) return schema.options.flatMap(formsOf)
  return [schema]
}
