import { build } from 'esbuild'
import { join } from 'node:path'
import { root, runNode } from '../run.mjs'

const sdk = join(root, 'sdk/typescript')

/** Other entries load the main one and hold no copy of it, so a program has one `MetasaveError`. */
const mainEntryAt = (path) => ({
  name: 'main-entry',
  setup: ({ onResolve }) => onResolve({ filter: /^\.\.\/index$/ }, () => ({ path, external: true })),
})

for (const [format, extension] of [
  ['cjs', '.js'],
  ['esm', '.mjs'],
]) {
  await build({
    absWorkingDir: sdk,
    entryPoints: ['src/index.ts', 'src/node.ts', 'src/react.ts', 'src/bindings.ts', 'src/verified.ts'],
    outdir: 'dist',
    outExtension: { '.js': extension },
    bundle: true,
    external: ['react'],
    plugins: [mainEntryAt(`./index${extension}`)],
    platform: 'node',
    format,
    target: 'es2020',
  })
}
// Declarations only. .ci/steps checks the types.
runNode('node_modules/typescript/bin/tsc', '-p', sdk, '--noCheck', '--noResolve')
