import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import { expect, onTestFinished, test } from 'vitest'
import { startDevChain } from '../../src/devnet'
import { Writer } from '../../src/writer'
import { eventually } from '../support/client'
import { provedValues } from '../support/proved-values'

// Never make this fixture again: it stands for the chains that people already have. Alice set game 0's Season to
// "winter" in block 2, which is final, and to "orphan" in a block 3 that a fork replaced.
const FIXTURE = 'test/fixtures/dev-chain-1.journal.gz'
const GENESIS = '0x29f6f6c2d0c37c8362765664d56f41b2c691675b0b1cd3d9de834482ab6960a7'
const FINALIZED = '0x1c1aab5e89dfd62648dcece5f807d2a692bf6b0df37847f88169edf399faccc5'
const ORPHAN = '0x3b71539dad667c9139978267991096fc9e56e989b27e897078e598b877245ded'
const BEST = '0x194d5bc88562026cde565c9e445f70b8ad5fd5d11619b5f666e810ce5a9e7278'
const WORLD_0 =
  '0xee938264ee1fc93c07546cd7a3f03352e81aa45f2246955b07418b617b626c3db4def25cfda6ef3a00000000682705db4aa834e900'

test('a chain of format 1 opens with its history, takes writes that it can prove, and makes blocks while idle', async () => {
  const directory = mkdtempSync(join(tmpdir(), 'metasave-format-'))
  writeFileSync(join(directory, 'chain.journal'), gunzipSync(readFileSync(FIXTURE)))
  const chain = await startDevChain({ directory, port: 0, finalityMs: 3_600_000, idleBlockMs: 300 })
  onTestFinished(() => chain.close().then(() => rmSync(directory, { recursive: true })))

  async function answer(method: string, ...params: unknown[]): Promise<any> {
    const body = JSON.stringify({ id: 1, method, params })
    return (await fetch(chain.url.replace('ws', 'http'), { method: 'POST', body })).json()
  }
  const rpc = async (method: string, ...params: unknown[]) => (await answer(method, ...params)).result
  const worldAt = async (hash: string) =>
    Buffer.from((await rpc('state_getStorage', WORLD_0, hash)).slice(2), 'hex').toString()

  expect(await rpc('chain_getBlockHash', [0, 2, 4])).toEqual([GENESIS, FINALIZED, BEST])
  expect(await rpc('chain_getFinalizedHead')).toBe(FINALIZED)
  expect(await worldAt(GENESIS)).not.toContain('Season')
  expect(await worldAt(BEST)).toContain('winter')
  expect(await worldAt(ORPHAN)).toContain('orphan')

  const writer = await Writer.connect({ rpc: chain.url, account: 'Alice' })
  const { block } = await writer.set({ game: 0, key: 'Season', value: 'spring' })
  await writer.close()
  expect(await worldAt(block.hash)).toContain('spring')
  for (const hash of [GENESIS, ORPHAN, BEST]) {
    expect((await answer('state_getReadProof', [WORLD_0], hash)).error.code).toBe(-32601)
  }
  for (const hash of [await rpc('chain_getBlockHash', 5), block.hash]) {
    const { proof } = await rpc('state_getReadProof', [WORLD_0], hash)
    expect(await provedValues(hash, await rpc('chain_getHeader', hash), proof, [WORLD_0])).toEqual([
      await rpc('state_getStorage', WORLD_0, hash),
    ])
  }
  await eventually(async () => expect(await rpc('chain_getBlockHash', block.height + 2)).not.toBeNull())
})
