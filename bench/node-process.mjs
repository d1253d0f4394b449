// The process of `node.mjs`. Arguments: the recording, and the options as JSON.
import { join } from 'node:path'
import { runnerImport } from 'vite'
import { root } from '../scripts/run.mjs'

const { from, latency, hashFrom = 0 } = JSON.parse(process.argv[3])
const { startTestNode } = (await runnerImport(join(root, 'test/support/node.ts'), { configFile: false })).module

const methods = { bench_next: (count) => node.next(count), bench_playFrom: (height) => node.playFrom(height) }
const node = await startTestNode(process.argv[2], { latency, methods })
node.workAhead(hashFrom)
if (from !== undefined) node.playFrom(from)
console.log(`listening on ${node.url}`)
