import { type Column, type Content, type Html, html, type SortableColumn, table } from '@polarstream/report'
import { queryFor, type View } from './view.ts'

interface SortedTable<Row> {
  id: string
  columns: SortableColumn<Row>[]
  /** In the order to show while no column is chosen. */
  rows: Row[]
  rowsPerPage: number
  attributesOf(row: Row): Content
}

const NATURAL = new Intl.Collator('en', { numeric: true })

/** Empty values come last in either order. */
function sortedBy<Row>(rows: Row[], { value }: SortableColumn<Row>, sign: number): Row[] {
  const keyed = rows.map((row) => ({ row, key: value(row) }))
  keyed.sort(({ key: a }, { key: b }) => {
    if (a === b) return 0
    if (a === null || b === null) return a === null ? 1 : -1
    return sign * (typeof a === 'string' ? NATURAL.compare(a, `${b}`) : a - Number(b))
  })
  return keyed.map(({ row }) => row)
}

/** Sorted and paged here, by the view's `sort` and `page`, so that the page stays light and its link holds both. */
export function sortedTable<Row>(view: View, { id, columns, rows, rowsPerPage, attributesOf }: SortedTable<Row>): Html {
  const link = (change: View, text: Content) =>
    html`<a data-adjust href="?${queryFor({ ...view, ...change })}">${text}</a>`
  const descending = view.sort?.startsWith('-')
  const chosen = columns.find(({ key }) => key === view.sort?.replace(/^-/, ''))
  const linked = columns.map((column): Column<Row> => {
    const sort = column === chosen && !descending ? `-${column.key}` : column.key
    const sorted = column === chosen ? (descending ? 'descending' : 'ascending') : undefined
    return { ...column, sorted, heading: link({ sort, page: undefined }, column.heading) }
  })

  const pages = Math.ceil(rows.length / rowsPerPage)
  const page = Math.max(1, Math.min(pages, Number.parseInt(view.page ?? '', 10) || 1))
  const first = (page - 1) * rowsPerPage
  const shown = (chosen ? sortedBy(rows, chosen, descending ? -1 : 1) : rows).slice(first, first + rowsPerPage)
  const turn = (to: number, text: string) =>
    to >= 1 && to <= pages ? link({ page: `${to}` }, text) : html`<span class="off">${text}</span>`
  const pager = html`<nav class="pager" aria-label="Pages">${turn(page - 1, '‹ Previous')}<span>${first + 1} to ${first + shown.length} of ${rows.length}</span>${turn(page + 1, 'Next ›')}</nav>`
  return html`${table(id, linked, shown, attributesOf)}${pages > 1 && pager}`
}
