import { chmodSync } from 'node:fs'
import { join } from 'node:path'
import { root, runNode } from '../run.mjs'

// Emits without reading the libraries' types, which takes seconds off a start. `npm run typecheck` checks them.
runNode('node_modules/typescript/bin/tsc', '--noCheck', '--noResolve', '--declaration', 'false')
chmodSync(join(root, 'lib/cli/main.js'), 0o755)
