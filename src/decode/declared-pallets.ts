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

export function joinDocs(lines: string[] | undefined): string | null {
  return (
    lines
      ?.map((line) => line.trim())
      .join('\n')
      .trim() || null
  )
}
