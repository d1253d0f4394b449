import { buildSync } from 'esbuild'
import { join } from 'node:path'
import { root, runNode } from '../run.mjs'

const sdk = join(root, 'sdk/typescript')

for (const [format, extension] of [
  ['cjs', '.js'],
  ['esm', '.mjs'],
]) {
  buildSync({
    absWorkingDir: sdk,
    entryPoints: ['src/index.ts', 'src/node.ts', 'src/react.ts'],
    outdir: 'dist',
    outExtension: { '.js': extension },
    bundle: true,
    external: ['react'],
    platform: 'node',
    format,
    target: 'es2020',
  })
}
// Declarations only. .ci/steps checks the types.
runNode('node_modules/typescript/bin/tsc', '-p', sdk, '--noCheck', '--noResolve')
