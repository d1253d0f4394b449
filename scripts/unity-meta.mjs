// Gives each file and folder of the Unity package the .meta file without which Unity ignores it.
// With --check it changes nothing, and fails on one that is missing or has outlived its asset.
import { createHash } from 'node:crypto'
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { extname, join } from 'node:path'
import { root } from './run.mjs'

const PACKAGE = join(root, 'sdk/unity')
const IMPORTERS = {
  '': 'folderAsset: yes\nDefaultImporter:\n',
  '.cs':
    'MonoImporter:\n  serializedVersion: 2\n  defaultReferences: []\n  executionOrder: 0\n  icon: {instanceID: 0}\n',
  '.asmdef': 'AssemblyDefinitionImporter:\n',
  '.json': 'PackageManifestImporter:\n',
  '.md': 'TextScriptImporter:\n',
  '.jslib': `PluginImporter:
  serializedVersion: 2
  platformData:
  - first:
      Any:
    second:
      enabled: 0
      settings: {}
  - first:
      WebGL: WebGL
    second:
      enabled: 1
      settings: {}
`,
}

const faults = []
const fix = (fault, repair) => (process.argv.includes('--check') ? faults.push(fault) : repair())

for (const name of readdirSync(PACKAGE, { recursive: true })) {
  const path = join(PACKAGE, name)
  if (name.endsWith('.meta')) {
    if (!existsSync(path.slice(0, -5))) fix(`${name} has no asset`, () => rmSync(path))
  } else if (!name.endsWith('~') && !existsSync(`${path}.meta`)) {
    // Scenes refer to an asset by this id, so a file that is moved takes its .meta along.
    const guid = createHash('md5').update(`com.metasave.client/${name}`).digest('hex')
    const importer = IMPORTERS[statSync(path).isDirectory() ? '' : extname(name)]
    fix(`${name} has no .meta`, () =>
      writeFileSync(`${path}.meta`, `fileFormatVersion: 2\nguid: ${guid}\n${importer}  externalObjects: {}\n`),
    )
  }
}
if (faults.length > 0) {
  console.error(`${faults.join('\n')}\nRun: node scripts/unity-meta.mjs`)
  process.exit(1)
}
