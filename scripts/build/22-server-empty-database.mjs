// Making an empty embedded database takes seconds and 800 MB, so the package brings one.
import { cpSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { root } from '../run.mjs'

const { version } = JSON.parse(readFileSync(join(root, 'node_modules/@electric-sql/pglite/package.json'), 'utf8'))
const cached = join(root, `node_modules/.cache/metasave/empty-${version}.tar.gz`)

if (!existsSync(cached)) {
  const { PGlite } = await import('@electric-sql/pglite')
  const database = await PGlite.create()
  await database.exec('checkpoint')
  const archive = await database.dumpDataDir('gzip')
  await database.close()
  mkdirSync(dirname(cached), { recursive: true })
  writeFileSync(`${cached}.${process.pid}`, Buffer.from(await archive.arrayBuffer()))
  renameSync(`${cached}.${process.pid}`, cached)
}
cpSync(cached, join(root, 'lib/store/embedded/empty.tar.gz'))
