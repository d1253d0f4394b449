import { chmodSync } from 'node:fs'
import { join } from 'node:path'
import { root, runNode } from '../run.mjs'

runNode('node_modules/typescript/bin/tsc')
chmodSync(join(root, 'lib/cli/main.js'), 0o755)
