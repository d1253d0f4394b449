// All that runs of OpenReader, and of the generator that stands on it. scripts/build/21-server-openreader.mjs copies it
// into this module's output, so import it from here.
export { SchemaBuilder } from '@subsquid/openreader/lib/dialect/opencrud/schema'
export { parseAnyTree, parseSqlArguments } from '@subsquid/openreader/lib/dialect/opencrud/tree'
export type { BinaryOp, OrderBy, SortOrder, SqlArguments, Where } from '@subsquid/openreader/lib/ir/args'
export { decodeRelayConnectionCursor, encodeRelayConnectionCursor } from '@subsquid/openreader/lib/ir/connection'
export type { AnyFields, FieldRequest } from '@subsquid/openreader/lib/ir/fields'
export type { Model } from '@subsquid/openreader/lib/model'
export { getQueryableEntities } from '@subsquid/openreader/lib/model.tools'
export { customScalars } from '@subsquid/openreader/lib/scalars'
export { EntityCursor, type Cursor } from '@subsquid/openreader/lib/sql/cursor'
export { mapQueryableRows, mapRows } from '@subsquid/openreader/lib/sql/mapping'
export { AliasSet, ColumnSet, JoinSet } from '@subsquid/openreader/lib/sql/util'
export { loadModel, resolveGraphqlSchema } from '@subsquid/openreader/lib/tools'
export {
  getResolveTree,
  getTreeRequest,
  hasTreeRequest,
  simplifyResolveTree,
} from '@subsquid/openreader/lib/util/resolve-tree'
export { generateOrmModels } from '@subsquid/typeorm-codegen/lib/codegen'
export { OutDir } from '@subsquid/util-internal-code-printer'
export { toSnakeCase } from '@subsquid/util-naming'
