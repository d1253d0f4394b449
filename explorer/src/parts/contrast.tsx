import { visible } from './bytes'
import { count, plural } from './figures'

export const CONTRAST = 'contrast { form total parts { offset before from to after } }'

export interface Contrast {
  form: 'TEXT' | 'DATA' | 'HEX'
  total: number
  parts: { offset: number; before: string; from: string; to: string; after: string }[]
}

/** One of two long values, as the places where it differs from the other. */
export function DifferingParts({
  contrast: { form, total, parts },
  side,
}: {
  contrast: Contrast
  side: 'from' | 'to'
}) {
  const Mark = side === 'from' ? 'del' : 'ins'
  return (
    <span className="contrast">
      {parts.map(({ offset, before, after, [side]: own }) => (
        <bdi key={offset} dir="ltr">
          {form === 'HEX' && <small className="muted">Byte {count(offset)}: </small>}
          {visible(before)}
          <Mark>{visible(own)}</Mark>
          {visible(after)}
        </bdi>
      ))}
      {total > parts.length && <small className="muted">and {plural(total - parts.length, 'more place')}</small>}
    </span>
  )
}
