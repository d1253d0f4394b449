import { createHash } from 'node:crypto'
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gzipSync } from 'node:zlib'
import { afterAll } from 'vitest'
import type { BlockLine, Line } from '../../src/chain/recording/format'

const folder = mkdtempSync(join(tmpdir(), 'recordings-'))
afterAll(() => rmSync(folder, { recursive: true }))
let files = 0

export const OPENING: Line[] = [
  { kind: 'chain', name: 'Made up', properties: {} },
  { kind: 'runtime', version: { specName: 'made-up', specVersion: 1, implName: '', implVersion: 1 }, metadata: '0x00' },
]

export function blockAfter(parent: BlockLine | undefined, name: string, fields: Partial<BlockLine> = {}): BlockLine {
  const height = parent ? Number(parent.header.number) + 1 : 0
  const parentHash = parent?.hash ?? `0x${'00'.repeat(32)}`
  const hash = `0x${createHash('sha256')
    .update(parentHash + name)
    .digest('hex')}`
  const header = { parentHash, number: `0x${height.toString(16)}`, digest: { logs: [] } }
  return {
    kind: 'block',
    hash,
    header,
    extrinsics: [],
    storage: {},
    specVersion: 1,
    best: true,
    finalized: 0,
    ...fields,
  }
}

/** Final blocks on one genesis, which differ by `name` from there on. */
export function chainOfBlocks(length: number, name: string): Line[] {
  const blocks = [blockAfter(undefined, '')]
  while (blocks.length <= length) blocks.push(blockAfter(blocks.at(-1), name, { finalized: blocks.length }))
  return [...OPENING, ...blocks]
}

export function textOf(lines: object[]): string {
  return lines.map((line) => `${JSON.stringify(line)}\n`).join('')
}

export function writeRecording(content: object[] | Buffer | string): string {
  const file = join(folder, `${++files}.jsonl.gz`)
  writeFileSync(file, Array.isArray(content) ? gzipSync(textOf(content)) : content)
  return file
}
