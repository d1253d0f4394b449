import { useEffect, useLayoutEffect, useRef, useState, type ReactNode } from 'react'

/** Cells by their heading. A heading that ends in `#` is of numbers, and a column that is `false` is left out. */
export type Columns<Row> = Record<string, false | ((row: Row) => ReactNode)>

export interface TableProps<Row> {
  label: string
  rows: Row[]
  columns: Columns<Row>
  rowKey?(row: Row): string
  rowClass?(row: Row): string | undefined
}

/** Tries the columns side by side. The frame keeps its height meanwhile, or the page would lose its scroll position. */
function isCrowded(frame: HTMLElement): boolean {
  const { className } = frame
  frame.style.minHeight = `${frame.offsetHeight}px`
  frame.className = 'table'
  const overflows = frame.scrollWidth > frame.clientWidth
  frame.className = className
  frame.style.minHeight = ''
  return overflows
}

function useStacking() {
  const frame = useRef<HTMLDivElement>(null)
  const [isStacked, setStacked] = useState(false)
  const measure = () => void (frame.current && setStacked(isCrowded(frame.current)))
  useLayoutEffect(measure)
  useEffect(() => {
    const resizing = new ResizeObserver(measure)
    for (const element of [frame.current!, frame.current!.firstElementChild!]) resizing.observe(element)
    return () => resizing.disconnect()
  }, [])
  return { frame, isStacked }
}

/** Where the columns do not fit, each row wraps, and its cells carry their headings. */
export function Table<Row>({ label, rows, columns, rowKey, rowClass }: TableProps<Row>) {
  const shown = Object.entries(columns).flatMap(([heading, cell]) =>
    cell ? { heading: heading.replace(/ #$/, ''), cell, className: heading.endsWith('#') ? 'numeric' : undefined } : [],
  )
  const { frame, isStacked } = useStacking()
  return (
    <div ref={frame} className={isStacked ? 'table stacked' : 'table'} role="group" aria-label={label}>
      <table>
        <thead>
          <tr>
            {shown.map(({ heading, className }) => (
              <th key={heading} scope="col" className={className}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr key={rowKey?.(row) ?? index} className={rowClass?.(row)}>
              {shown.map(({ heading, cell, className }) => (
                <td key={heading} className={className} data-heading={heading}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  )
}
