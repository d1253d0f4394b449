import type { Runtime } from '@subsquid/substrate-runtime'
import type { Hex } from '../chain/chain'
import { blake2, hasherOfHeader, HASHERS, type Hasher } from '../chain/hashers'
import type { NodeHeader } from '../chain/node-header'
import { log } from '../log'

/** A type as the metadata's registry has it, with its generic parameters. */
export interface RegisteredType {
  path: string[]
  params: { name: string; type?: number }[]
}

/** Any block of the chain. */
export interface Witness {
  hash: Hex
  header: object
}

/** The types that take the runtime's hasher as a parameter. A header may be a bridged chain's, so it comes second. */
const STATERS = [
  { name: 'Bounded', params: ['H'] },
  { name: 'Header', params: ['Hash', 'H'] },
]

let hasWarnedOfGuess = false

/** Newer metadata names the hasher only where the runtime has preimages. A header's hash then shows it. */
export function findHasher(types: RegisteredType[], witness: Witness | null): Hasher {
  const stated = statedName(types)
  const proven = () => witness && hasherOfHeader(witness.header as NodeHeader, witness.hash)
  const hasher = HASHERS.get(stated ?? '') ?? proven()
  if (hasher) return hasher
  if (stated) {
    log.warn(`This chain hashes with ${stated}, which is not built in. The hashes of its extrinsics are not known.`)
    return Object.assign((bytes: Uint8Array) => blake2(bytes), { standsInFor: stated })
  }
  const named = [...HASHERS].filter(([name]) => types.some(({ path }) => path.at(-1) === name))
  const [name, assumed] = named.length === 1 ? named[0] : ['BlakeTwo256', blake2]
  if (witness && !hasWarnedOfGuess) {
    hasWarnedOfGuess = true
    log.warn(`Neither the metadata nor a header shows this chain's hasher. The hashes of extrinsics assume ${name}.`)
  }
  return assumed
}

function statedName(types: RegisteredType[]): string | undefined {
  for (const stater of STATERS) {
    const params = types.filter(({ path }) => path.at(-1) === stater.name).flatMap(({ params }) => params)
    const given = params.filter(({ name, type }) => type !== undefined && stater.params.includes(name))
    const names = new Set(
      given.map(({ type }) => types[type!].path.at(-1)).filter((name) => !/^H\d+$/.test(name ?? 'H0')),
    )
    if (names.size === 1) return [...names][0]
  }
}

const hashers = new WeakMap<Runtime, Hasher>()

/**
 * What a runtime hashes extrinsics, proposals and preimages with. The first caller for a runtime must bring a witness,
 * as `readBlock` does.
 */
export function hasherOf(runtime: Runtime, witness: Witness | null = null): Hasher {
  let hasher = hashers.get(runtime)
  if (hasher) return hasher
  const { metadata } = runtime
  hasher = findHasher(metadata.__kind === 'V14' ? metadata.value.lookup.types.map(({ type }) => type) : [], witness)
  if (witness) hashers.set(runtime, hasher)
  return hasher
}
