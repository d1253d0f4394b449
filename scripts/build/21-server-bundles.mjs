// Two copies of graphql reject each other's types, so libraries that npm could give another copy are bundled.
// OpenReader asks for graphql 15, and our `overrides` do not reach those who install this package. typeorm-codegen
// depends on it. graphql-jit and @graphql-tools/merge accept whichever version a user's project has.
// type-graphql stays a dependency, as squids import it. Our range of graphql is the same as its, so both get one copy.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { buildSync } from 'esbuild'
import { root } from '../run.mjs'

const read = (...path) => readFileSync(join(root, ...path), 'utf8')
const { dependencies } = JSON.parse(read('package.json'))

const { metafile } = buildSync({
  absWorkingDir: root,
  entryPoints: ['src/graphql/openreader-bundle.ts', 'src/graphql/jit-bundle.ts'],
  outdir: 'lib/graphql',
  bundle: true,
  platform: 'node',
  target: 'node20',
  // The last is an optional peer of OpenReader's, which our schema does not need.
  external: [...Object.keys(dependencies), '@subsquid/big-decimal'],
  // Of Apollo's whole server, those parts use one class of error.
  alias: { '@subsquid/apollo-server-core': 'apollo-server-errors' },
  metafile: true,
})

// The generator copies this file into each model, from ../src as seen from its own code.
cpSync(join(root, 'node_modules/@subsquid/typeorm-codegen/src/marshal.ts'), join(root, 'lib/src/marshal.ts'))

const folders = Object.keys(metafile.inputs).flatMap(
  (file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? [],
)
const notices = [...new Set(folders)].sort().map((folder) => {
  const { name, version, license } = JSON.parse(read(folder, 'package.json'))
  const texts = readdirSync(join(root, folder)).filter((file) => /^licen[cs]e/i.test(file))
  return [`${name} ${version} (${license})`, ...texts.map((file) => read(folder, file))].join('\n\n')
})
writeFileSync(join(root, 'lib/graphql/bundles.LICENSES.txt'), notices.join('\n\n\n'))
