import type { Call, Header } from './fields'

interface Declared {
  name: string
  index?: number
}

/** `Pallet.Name` for a pallet's error, and the variant's name for any other. */
export function errorNameOf({ error, block }: Call): string | null {
  if (!error) return null
  if (error.__kind !== 'Module') return error.value?.__kind ?? error.__kind ?? null
  const { index, error: code } = error.value ?? error
  // Newer runtimes give four bytes, of which the first is the variant.
  const variant = typeof code === 'string' ? parseInt(code.slice(2, 4), 16) : code
  const pallet = declaredAt(palletsOf(block._runtime), index)
  return `${pallet?.name ?? index}.${declaredAt(pallet?.errors ?? [], variant)?.name ?? variant}`
}

function palletsOf({ metadata, description }: Header['_runtime']): (Declared & { errors: Declared[] })[] {
  if (metadata.__kind !== 'V14') return (metadata.value as { modules: ReturnType<typeof palletsOf> }).modules
  return metadata.value.pallets.map(({ name, index, errors }) => {
    const type = errors && description.types[errors.type]
    return { name, index, errors: type && 'variants' in type ? type.variants : [] }
  })
}

/** Older metadata numbers pallets and errors by their place. */
function declaredAt<Item extends Declared>(items: Item[], index: number): Item | undefined {
  return items.find((item, place) => (item.index ?? place) === index)
}
