import { manifests } from 'metasave-indexer/client'
import type { Manifest } from '../data/manifest'
import { visible } from './bytes'
import { None } from './figures'

/** With the names of fields and variants, which `typeName` leaves out. */
function spelled(type: manifests.Type): string {
  if (typeof type === 'string') return type
  if ('list' in type) return `list of ${spelled(type.list)}`
  if ('array' in type) return `array of ${type.array[1]} ${spelled(type.array[0])}`
  if ('option' in type) return `optional ${spelled(type.option)}`
  if ('enum' in type) return `enum { ${type.enum.join(', ')} }`
  return `struct { ${type.struct.map(([name, field]) => `${name}: ${spelled(field)}`).join(', ')} }`
}

export function TypeOf({ declared }: { declared: manifests.DeclaredKey | null }) {
  if (!declared) return <span className="muted">Undeclared</span>
  return <code className={typeof declared.type === 'string' ? '' : 'prose'}>{visible(spelled(declared.type))}</code>
}

export const Better = ({ type, better }: manifests.DeclaredKey) =>
  manifests.isNumeric(type) ? <>{better === 'LOWER' ? 'Lower' : 'Higher'}</> : <None />

/** A manifest's description. Its line breaks stay. */
export const Prose = ({ text }: { text: string | null }) =>
  text ? <bdi className="prose">{text.split(/\r?\n/).map(visible).join('\n')}</bdi> : <None />

export function ManifestProblem({ manifest }: { manifest: Manifest | null | undefined }) {
  if (!manifest?.problem) return null
  return (
    <p className="notice problem" role="status">
      The game’s manifest has a problem, and counts as none: <bdi>{visible(manifest.problem)}</bdi>
      {manifest.keys.length > 0 && '. The one in this server’s configuration stands in for it.'}
    </p>
  )
}
