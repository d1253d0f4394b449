// npm runs this before it packs, and when it installs from a git URL.
import { rmSync } from 'node:fs'
import { join } from 'node:path'
import { root, runNode } from './run.mjs'

// What an earlier build left of deleted sources must not be shipped.
rmSync(join(root, 'lib'), { recursive: true, force: true })
runNode('scripts/build.mjs')
// The quick build leaves these out.
runNode(
  'node_modules/typescript/bin/tsc',
  '--emitDeclarationOnly',
  '--noCheck',
  '--incremental',
  'false',
  '--tsBuildInfoFile',
  'null',
)
