import { type Column, type SortableColumn, table } from './blocks.ts'
import { type Content, type Html, html } from './html.ts'

/** The order and page of a table. `sort` is a column's key, with a minus in front for the descending order. */
export interface TableView {
  sort?: string
  page?: string
  /** The address of the same table in another order, or at another page. */
  linkTo(state: { sort: string | undefined; page: string | undefined }): string
}

interface SortedTable<Row> {
  id: string
  columns: SortableColumn<Row>[]
  /** In the order to show while no column is chosen. */
  rows: Row[]
  rowsPerPage: number
  attributesOf?(row: Row): Content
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

/** One page of the rows, under headings that are links which sort them. */
export function sortedTable<Row>(
  view: TableView,
  { id, columns, rows, rowsPerPage, attributesOf }: SortedTable<Row>,
): Html {
  const link = (change: Pick<TableView, 'sort' | 'page'>, text: Content) =>
    html`<a data-adjust href="${view.linkTo({ sort: view.sort, page: view.page, ...change })}">${text}</a>`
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
