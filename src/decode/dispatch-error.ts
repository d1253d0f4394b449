import type { Runtime } from '@subsquid/substrate-runtime'
import type { Decoded, DispatchError } from './block'
import { TypeKind } from './metadata-types'
import { perRuntime } from './per-runtime'

export interface PalletErrors {
  name: string
  index: number
  errors: { name: string; index: number; docs?: string[] }[]
}

interface OldModule {
  name: string
  /** Before V12 errors count pallets by their place. */
  index?: number
  errors: { name: string; docs: string[] }[]
}

/** Every pallet of a runtime, with the errors that it declares. */
export const palletsOf = perRuntime((runtime): PalletErrors[] => {
  const { metadata, description } = runtime
  if (metadata.__kind === 'V14') {
    return metadata.value.pallets.map(({ name, index, errors }) => {
      const type = errors && description.types[errors.type]
      return { name, index, errors: type?.kind === TypeKind.Variant ? type.variants : [] }
    })
  }
  const { modules } = metadata.value as { modules: OldModule[] }
  return modules.map(({ name, index, errors }, place) => ({
    name,
    index: index ?? place,
    errors: errors.map((error, errorIndex) => ({ ...error, index: errorIndex })),
  }))
})

/** Names a value of the runtime's `DispatchError`, in each form that the type has had. */
export function describeError(runtime: Runtime, error: Decoded): DispatchError {
  const isModule = error?.__kind === 'Module' || (error?.__kind === undefined && error?.module !== undefined)
  if (!isModule) return { pallet: null, name: error?.value?.__kind ?? error?.__kind ?? 'Other', docs: null }
  const fields = error.value ?? error
  const palletIndex = fields.index ?? fields.module
  const index = typeof fields.error === 'string' ? parseInt(fields.error.slice(2, 4), 16) : fields.error
  const pallet = palletsOf(runtime).find((candidate) => candidate.index === palletIndex)
  const known = pallet?.errors.find((candidate) => candidate.index === index)
  return { pallet: pallet?.name ?? null, name: known?.name ?? `Error${index}`, docs: joinDocs(known?.docs) }
}

export function joinDocs(lines: string[] | undefined): string | null {
  return (
    lines
      ?.map((line) => line.trim())
      .join('\n')
      .trim() || null
  )
}
