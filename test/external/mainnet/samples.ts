import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { gunzipSync } from 'node:zlib'
import type { Chain, RawBlock } from '../../../src/chain/chain'
import { StateUnavailable } from '../../../src/chain/errors'
import { parseAddress } from '../../../src/decode/address'
import { Decoder } from '../../../src/decode/decoder'
import { outside } from '../outside.mjs'

export const MAINNET = outside('mainnet')

export const filesIn = (folder: string) => readdirSync(join(MAINNET, folder)).sort()
export const readSample = (file: string) => JSON.parse(readFileSync(join(MAINNET, 'blocks', file), 'utf8'))
export const readMetadata = (file: string) =>
  `0x${gunzipSync(readFileSync(join(MAINNET, 'metadata', file))).toString('hex')}`

export function versionOf(file: string) {
  const [, specName, specVersion] = /^(.*)-(\d+)\./.exec(file)!
  return { specName, specVersion: Number(specVersion), implName: specName, implVersion: 0 }
}

/** A node that knows one runtime, and has pruned all storage. */
export function prunedChain(metadata: string, specVersion: number): Chain {
  const gone = () => {
    throw new StateUnavailable('The samples hold no storage.')
  }
  const parts: Partial<Chain> = {
    runtimeVersion: async () => ({ ...versionOf(metadata), specVersion }),
    metadata: async () => readMetadata(metadata),
    block: async () => null,
    header: async () => null,
    request: async () => '0x01' as never,
    storage: async () => gone(),
    keys: gone,
  }
  return parts as Chain
}

let last: { key: string; chain: Chain; decoder: Decoder } | undefined

/** Neighbouring samples mostly share a runtime, which is slow to parse. */
export function nodeFor({ metadata, specVersion }: { metadata: string; specVersion: number }) {
  const key = `${metadata} ${specVersion}`
  if (last?.key === key) return last
  const chain = prunedChain(metadata, specVersion)
  return (last = { key, chain, decoder: new Decoder(chain) })
}

/** A stand-in for an extrinsic that a sample lacks. It cannot be read. */
export const MISSING = '0x00'

/** `count` is how many extrinsics the block had, where the sample does not say. */
export function rawBlockOf(sample: any, count = 0): RawBlock {
  const held: Record<number, string> = sample.extrinsics ?? sample.partialExtrinsics ?? {}
  const length = Math.max(sample.extrinsicCount ?? count, ...Object.keys(held).map((index) => Number(index) + 1))
  const hashOf = (height: number) => `0x${height.toString(16).padStart(64, '0')}`
  return {
    height: sample.height,
    hash: sample.hash ?? hashOf(sample.height),
    parentHash: hashOf(sample.height - 1),
    header: { digest: sample.header?.digest ?? { logs: [] } },
    extrinsics: Array.from({ length }, (_, index) => held[index] ?? MISSING),
    events: sample.events ?? null,
  }
}

export const plainName = (...parts: string[]) => parts.join('.').replaceAll('_', '').toLowerCase()

/**
 * Every number, account and run of bytes in a value, in order, each as one integer. The sources spell enums, field
 * names and amounts each in their own way, and this is what they must all agree on.
 */
export function figuresOf(value: unknown): bigint[] {
  if (typeof value === 'number') return [BigInt(value)]
  if (typeof value === 'object' && value !== null) return Object.values(value).flatMap(figuresOf)
  if (typeof value !== 'string') return []
  if (/^(\d+|0x[\da-f]+)$/.test(value)) return [BigInt(value)]
  return /^\w{46,49}$/.test(value) ? [BigInt(parseAddress(value))] : []
}

export interface ExpectedEvent {
  name: string
  extrinsic: number | null
  figures: bigint[]
}

/** From the answers of polkadot.js and polkadot-api, which list events, or of Sidecar, which sorts them under extrinsics. */
export function expectedEvents({ events, block }: any): ExpectedEvent[] {
  if (block) {
    const listed = (part: any, extrinsic: number | null) =>
      part.events.map(({ method, data }: any) => ({
        name: plainName(method.pallet, method.method),
        extrinsic,
        figures: figuresOf(data),
      }))
    return [...listed(block.onInitialize, null), ...block.extrinsics.flatMap(listed), ...listed(block.onFinalize, null)]
  }
  return events.map(({ phase, event }: any) => {
    const extrinsic = phase.applyExtrinsic ?? phase.value ?? null
    if (event.module) return { name: plainName(event.module, event.name), extrinsic, figures: figuresOf(event.value) }
    const [[pallet, variant]] = Object.entries<any>(event)
    const [[name, args]] = typeof variant === 'string' ? [[variant, null]] : Object.entries(variant)
    return { name: plainName(pallet, name!), extrinsic, figures: figuresOf(args) }
  })
}
