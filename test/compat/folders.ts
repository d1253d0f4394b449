import { mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'
import { brotliCompressSync, brotliDecompressSync } from 'node:zlib'

/** A folder's files as one small file. */
export function packFolder(folder: string): Buffer {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(folder, name)).isFile(),
  )
  const files = names.map((name) => [name.replaceAll(sep, '/'), readFileSync(join(folder, name), 'hex')])
  return brotliCompressSync(JSON.stringify(Object.fromEntries(files)))
}

export function unpackFolder(packed: Buffer, folder: string): void {
  for (const [name, hex] of Object.entries<string>(JSON.parse(brotliDecompressSync(packed).toString()))) {
    mkdirSync(dirname(join(folder, name)), { recursive: true })
    writeFileSync(join(folder, name), hex, 'hex')
  }
}
