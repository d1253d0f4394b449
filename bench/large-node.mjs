// Plays a recording with the tests' node, which reads it as a stream. The replay node reads it whole, and so none of over
// 2 GB. Arguments: the file, and the first height whose state is hashed before it listens, as a node has it on disk.
import { join } from 'node:path'
import { runnerImport } from 'vite'
import { root } from '../scripts/run.mjs'

const [file, from] = process.argv.slice(2)
const { startTestNode } = (await runnerImport(join(root, 'test/support/node.ts'), { configFile: false })).module
const { url, recording, readProof } = await startTestNode(file)
for (let height = Number(from); height <= recording.tip.height; height++) readProof([], recording.block(height).hash)
console.log(`listening on ${url}`)
