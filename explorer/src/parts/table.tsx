import type { ReactNode } from 'react'

/** Cells by their heading. A heading that ends in `#` is of numbers, and a column that is `false` is left out. */
export type Columns<Row> = Record<string, false | ((row: Row) => ReactNode)>

export interface TableProps<Row> {
  label: string
  rows: Row[]
  columns: Columns<Row>
  rowKey?(row: Row): string
  rowClass?(row: Row): string | undefined
}

export function Table<Row>({ label, rows, columns, rowKey, rowClass }: TableProps<Row>) {
  const shown = Object.entries(columns).flatMap(([heading, cell]) =>
    cell ? { heading: heading.replace(/ #$/, ''), cell, className: heading.endsWith('#') ? 'numeric' : undefined } : [],
  )
  return (
    <div className="table" role="group" aria-label={label} tabIndex={0}>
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
