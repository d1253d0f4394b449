// All that runs of OpenReader, and of the generator that stands on it. scripts/build/21-server-openreader.mjs copies it
// into this module's output, so import it from here.
export { SchemaBuilder } from '@subsquid/openreader/lib/dialect/opencrud/schema'
export type { SqlArguments, Where } from '@subsquid/openreader/lib/ir/args'
export { customScalars } from '@subsquid/openreader/lib/scalars'
export { EntitySqlPrinter } from '@subsquid/openreader/lib/sql/printer'
export { ConnectionQuery, EntityByIdQuery } from '@subsquid/openreader/lib/sql/query'
export { loadModel, resolveGraphqlSchema } from '@subsquid/openreader/lib/tools'
export { generateOrmModels } from '@subsquid/typeorm-codegen/lib/codegen'
export { OutDir } from '@subsquid/util-internal-code-printer'
export { toSnakeCase } from '@subsquid/util-naming'
