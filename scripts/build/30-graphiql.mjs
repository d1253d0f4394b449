import { copyFileSync, cpSync } from 'node:fs'
import { basename, join } from 'node:path'
import { root } from '../run.mjs'

const target = join(root, 'lib/pages/graphiql')

cpSync(join(root, 'explorer/graphiql'), target, { recursive: true })
for (const file of [
  'graphiql/graphiql.min.js',
  'graphiql/graphiql.min.css',
  'graphql-ws/umd/graphql-ws.min.js',
  'react/umd/react.production.min.js',
  'react-dom/umd/react-dom.production.min.js',
]) {
  copyFileSync(join(root, 'node_modules', file), join(target, basename(file)))
}
