import type { Contrast, Excerpt, Typed } from '../data/selections'
import { cutTo, visible } from './bytes'
import { count, plural } from './figures'

/** A narrow screen shows this many characters of a value. */
const SHORT = 16
/** And this many of each side of a change. */
const SEEN = 8

interface Side {
  value: Excerpt | null
  reading: Typed | null
}

/** Numbers and accounts show whole. */
function isLong({ value, reading }: Side): boolean {
  if (!value || reading?.number != null || /^(optional )?(address|[uif]\d+)$/.test(reading?.type ?? '')) return false
  return 2 * value.size > SHORT || (reading?.preview?.length ?? 0) > SHORT
}

/** Whether two values may be cut before all that differs. A short one of another type is best shown whole. */
export const mayHide = (from: Side, to: Side) =>
  from.reading?.type === to.reading?.type ? isLong(from) || isLong(to) : isLong(from) && isLong(to)

/** Whether two values look the same as far as a list of changes shows them. */
export const startAlike = ({ form, parts: [first] }: Contrast) => first?.offset * (form === 'HEX' ? 2 : 1) >= SEEN

/** The first place where a change differs from what was there. */
export function FirstDifference({ contrast: { total, parts } }: { contrast: Contrast }) {
  const [{ before, from, to, after }] = parts
  const start = (text: string) => visible(cutTo(SHORT, text))
  return (
    <span className="contrast">
      <bdi dir="ltr">
        {visible(before)}
        <del>{start(from)}</del>
        <span className="muted" aria-label="became">
          →
        </span>
        <ins>{start(to)}</ins>
        {visible(after)}
      </bdi>
      {total > 1 && <small className="muted">and {plural(total - 1, 'more place')}</small>}
    </span>
  )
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
