import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { onTestFinished } from 'vitest'
import { ChainBuilder } from './chain-builder.mjs'
import { createTestDatabase } from './database'
import { startTestNode, type TestNodeOptions } from './node'
import { startTestService, type TestServiceOptions } from './service'

// Each of these is cleaned up when its test ends, the last one first.

export function scratchDirectory(): string {
  const directory = mkdtempSync(join(tmpdir(), 'metasave-test-'))
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }))
  return directory
}

/** The path of a recording that `build` makes. */
export function scratchRecording(
  build: (chain: any) => void,
  options?: { stateVersion?: 0 | 1; hasher?: 'blake2' | 'keccak' },
): string {
  const chain = new ChainBuilder(join(scratchDirectory(), 'chain.jsonl.gz'), options)
  build(chain)
  return chain.save()
}

export async function scratchDatabase(...args: Parameters<typeof createTestDatabase>) {
  const database = await createTestDatabase(...args)
  onTestFinished(() => database.drop())
  return database
}

export async function scratchNode(file: string, options?: TestNodeOptions) {
  const node = await startTestNode(file, options)
  onTestFinished(() => node.close())
  return node
}

export async function scratchService(options: TestServiceOptions) {
  const service = await startTestService(options)
  onTestFinished(() => service.close())
  return service
}

/** A node, and a service that has caught up with it. */
export async function scratchIndex(file: string, nodeOptions?: TestNodeOptions, options?: TestServiceOptions) {
  const node = await scratchNode(file, nodeOptions)
  const service = await scratchService({ rpc: node.url, ...options })
  await service.reach(node.heads)
  return { node, service }
}
