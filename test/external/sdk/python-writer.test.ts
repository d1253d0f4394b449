// Runs the Python writer of docs/engines.md as it is written there.
import { execFile } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { packagePath } from '../../../src/package'
import { startTestChain } from '../../../src/testing'

const manual = readFileSync(packagePath('docs/engines.md'), 'utf8')
const [, script] = /```python\n(from substrateinterface .*?)```/s.exec(manual)!

test('py-substrate-interface writes to the development chain, and tells of a call that fails', async () => {
  const chain = await startTestChain()
  onTestFinished(() => chain.close())
  const run = (text: string) =>
    promisify(execFile)(process.env.PYTHON ?? 'python3', ['-c', text.replace('ws://127.0.0.1:9944', chain.rpcUrl)])

  await run(script)
  await chain.indexed()
  expect(
    await chain.query(`{
      world(game: 0, keys: ["Season"]) { value { text } }
      entries(filter: { keys: ["stars"] }) { entries { value { int32 } } }
    }`),
  ).toEqual({ world: [{ value: { text: 'winter' } }], entries: { entries: [{ value: { int32: 12 } }] } })

  await expect(run(script.replace('//Alice', '//Dave'))).rejects.toThrow('RuntimeError: InvalidAuthority')
})
