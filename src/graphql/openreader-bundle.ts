// All that runs of OpenReader. scripts/build/21-server-openreader.mjs copies it into this module's output, so import it from here.
export { SchemaBuilder } from '@subsquid/openreader/lib/dialect/opencrud/schema'
export { customScalars } from '@subsquid/openreader/lib/scalars'
export { ConnectionQuery } from '@subsquid/openreader/lib/sql/query'
export { loadModel } from '@subsquid/openreader/lib/tools'
