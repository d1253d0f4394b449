// Writes src/model from schema/, the ink! squid's model from its schema,
// src/types from typegen.json and the runtimes of the bundled recording,
// and graphql/schema.graphql and docs/reference from the built server.
// With --check it writes and builds nothing, and fails where they are stale.
import { execFileSync } from 'node:child_process'
import * as fs from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { errorReference } from './references/errors.mjs'
import { graphqlReference } from './references/graphql.mjs'
import { root, runNode } from './run.mjs'

const typegen = JSON.parse(fs.readFileSync(join(root, 'typegen.json'), 'utf8'))
const SQUID = 'squids/ink'
const GENERATED = ['src/model', typegen.outDir, `${SQUID}/src/model`]
const require = createRequire(import.meta.url)

function specVersions(recording) {
  const lines = gunzipSync(fs.readFileSync(recording)).toString().trim().split('\n').map(JSON.parse)
  return lines
    .filter((line) => line.kind === 'runtime')
    .map(({ version: { specName, specVersion }, metadata }) => {
      const first = lines.find((line) => line.kind === 'block' && line.specVersion === specVersion)
      return { specName, specVersion, blockNumber: Number(first.header.number), blockHash: first.hash, metadata }
    })
}

function generateIn(directory) {
  for (const name of ['schema', 'typegen.json', `${SQUID}/schema.graphql`])
    fs.cpSync(join(root, name), join(directory, name), { recursive: true })
  const specs = join(directory, typegen.specVersions)
  const versions = specVersions(join(root, 'recordings/studio.jsonl.gz'))
  fs.mkdirSync(dirname(specs), { recursive: true })
  fs.writeFileSync(specs, versions.map((version) => `${JSON.stringify(version)}\n`).join(''))

  const { resolve } = require
  const options = { cwd: directory, stdio: 'inherit', env: { ...process.env, SQD_WARN: '*' } }
  const codegen = resolve('@subsquid/typeorm-codegen/lib/main.js')
  execFileSync(process.execPath, [codegen], options)
  execFileSync(process.execPath, [resolve('@subsquid/substrate-typegen/lib/main.js'), 'typegen.json'], options)

  for (const [file, source] of generatedFiles(directory)) fs.writeFileSync(join(directory, file), adapt(source))
  // A squid loads with decorator metadata, so its model stays as generated.
  execFileSync(process.execPath, [codegen], { ...options, cwd: join(directory, SQUID) })
}

/** The server is compiled file by file, with no decorator metadata. The generators assume otherwise. */
function adapt(source) {
  return source
    .replace(/^export \{sts, (.*)\}$/m, 'export {sts}\nexport type {$1}')
    .replace(
      /^(import .*), PrimaryColumn as PrimaryColumn_(.*)$/m,
      '$1$2\nimport {PrimaryColumn as PrimaryColumn_} from "typeorm"',
    )
    .replace('@PrimaryColumn_()', '@PrimaryColumn_("text")')
}

function generatedFiles(directory) {
  const entries = GENERATED.map((folder) => join(directory, folder))
    .filter((folder) => fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => fs.statSync(path).isFile())
  return new Map(entries.map((path) => [relative(directory, path), fs.readFileSync(path, 'utf8')]))
}

async function descriptionsOfTheApi() {
  const { lexicographicSortSchema, printSchema } = require('graphql')
  const schema = await require('../lib/service/serving.js').checkApi(require('../lib/service/subjects.js').BUILT_IN)
  const heading = '# The whole API of a server with no squids. Written by `npm run generate`.'
  return Object.entries({
    'graphql/schema.graphql': `${heading}\n\n${printSchema(lexicographicSortSchema(schema))}\n`,
    'docs/reference/graphql.md': graphqlReference(schema),
    'docs/reference/errors.md': errorReference(),
  })
}

const scratch = fs.mkdtempSync(join(tmpdir(), 'metasave-generate-'))
try {
  generateIn(scratch)
  if (process.argv.includes('--check')) {
    const [wanted, found] = [generatedFiles(scratch), generatedFiles(root)]
    for (const [file, text] of await descriptionsOfTheApi()) {
      wanted.set(file, text)
      found.set(file, fs.readFileSync(join(root, file), 'utf8'))
    }
    const stale = [...new Set([...wanted.keys(), ...found.keys()])].filter(
      (file) => wanted.get(file) !== found.get(file),
    )
    if (stale.length > 0) {
      console.error(`These files are stale. Run \`npm run generate\`.\n  ${stale.join('\n  ')}`)
      process.exitCode = 1
    }
  } else {
    for (const folder of GENERATED) {
      fs.rmSync(join(root, folder), { recursive: true, force: true })
      fs.cpSync(join(scratch, folder), join(root, folder), { recursive: true })
    }
    runNode('scripts/build.mjs', 'sdk', 'server')
    for (const [file, text] of await descriptionsOfTheApi()) fs.writeFileSync(join(root, file), text)
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true })
}
