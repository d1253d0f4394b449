import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { loadRecording } from '../../src/chain/recording/load'
import { eventually } from '../support/client'
import { runCommand, startCommand } from '../support/command'
import { fixture } from '../support/node'
import { scratchDirectory, scratchNode } from '../support/scratch'

const hashesIn = async (file: string) => [...(await loadRecording(file)).blocks.keys()]

test('record saves a range, replaces a file only when forced, and keeps what it has on Ctrl-C', async () => {
  const node = await scratchNode(fixture('release-2022'))
  const file = join(scratchDirectory(), 'chain.jsonl.gz')
  const record = ['record', file, '--rpc', node.url]
  const hashAt = (height: number) => node.recording.block(height).hash

  expect(await runCommand([...record, '--from', '3', '--to', '5'])).toMatchObject({
    status: 0,
    stdout: '',
    stderr: expect.stringContaining(`Recorded blocks 3 to 5 in ${file}`),
  })
  expect((await hashesIn(file)).slice(-3)).toEqual([3, 4, 5].map(hashAt))

  const saved = readFileSync(file)
  expect(await runCommand(record)).toMatchObject({
    status: 1,
    stderr: `error: ${file} exists. Choose another name, or replace it with --force. [FILE_EXISTS]\n`,
  })
  expect(readFileSync(file).equals(saved)).toBe(true)

  const waiting = startCommand([...record, '--force', '--to', '1000'])
  const { finalized } = node.heads
  await eventually(async () => expect(await hashesIn(file)).toContain(finalized.hash))
  expect(await waiting.stop('SIGINT')).toMatchObject({
    status: 130,
    stderr: expect.stringContaining(`Stopped early, with blocks 0 to ${finalized.height} in ${file}`),
  })
  expect((await hashesIn(file)).at(-1)).toBe(finalized.hash)
})
