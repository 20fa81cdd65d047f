import { suggest } from '@polarstream/core'
import type { Table } from '@polarstream/formats'
import { invalid } from '../failures.ts'

export const headerOf = (table: Table) => table.at(table.headerLine)

/** The column that the campaign file names for `key`. */
export function namedColumn(table: Table, heading: string, key: string): number {
  // Two headings may differ only in what a loose comparison ignores, as "x-1" and "x_1" do.
  const exact = table.columns.indexOf(heading)
  const column = exact >= 0 && exact === table.columns.lastIndexOf(heading) ? exact : table.column(heading)
  if (column !== undefined) return column
  throw invalid(
    headerOf(table),
    `there is no column "${heading}" for columns.${key}; ${suggest(heading, table.columns)}`,
  )
}
