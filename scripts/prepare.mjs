// npm runs this before it packs, and when it installs from a git URL. It also does when it links to a clone, for
// `npx metasave` there or for a squid's project. `npm start` may then be running from lib, so a current build stays.
import { runNode } from './run.mjs'
import { buildAfresh, isBuildStale } from './staleness.mjs'

const command = process.env.npm_command
if (command === 'pack' || command === 'publish' || isBuildStale()) buildAfresh()

// The quick build leaves the declarations out. They are slow to write, and npx needs none.
if (command !== 'exec') {
  runNode(
    'node_modules/typescript/bin/tsc',
    '--emitDeclarationOnly',
    '--noCheck',
    '--incremental',
    'false',
    '--tsBuildInfoFile',
    'null',
  )
}
