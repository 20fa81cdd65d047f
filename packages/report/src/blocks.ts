// The pieces that the report and the monitor build their pages from.
import type { Chart } from './chart.ts'
import { type Content, type Html, html } from './html.ts'

export interface Column<Row> {
  heading: Content
  /** A heading above this column and its neighbours of the same group. */
  group?: string
  /** Numbers, the default, align right. */
  text?: boolean
  sorted?: 'ascending' | 'descending'
  cell(row: Row): Content
}

export interface SortableColumn<Row> extends Column<Row> {
  /** Its name in a link. */
  key: string
  value(row: Row): number | string | null
}

function headings<Row>(columns: Column<Row>[]): Html {
  const grouped = columns.some(({ group }) => group)
  const heading = ({ heading, text, sorted, group }: Column<Row>) =>
    html`<th scope="col"${text && html` class="text"`}${sorted && html` aria-sort="${sorted}"`}${grouped && !group && html` rowspan="2"`}>${heading}</th>`
  if (!grouped) return html`<tr>${columns.map(heading)}</tr>`
  const upper = columns.map((column, at) => {
    if (!column.group) return heading(column)
    if (columns[at - 1]?.group === column.group) return null
    const span = columns.filter(({ group }) => group === column.group).length
    return html`<th scope="colgroup" colspan="${span}"><span>${column.group}</span></th>`
  })
  return html`<tr>${upper}</tr><tr>${columns.filter(({ group }) => group).map(heading)}</tr>`
}

/** `attributesOf` gives a row its class, or the id by which a live update recognises it. */
export function table<Row>(
  id: string,
  columns: Column<Row>[],
  rows: Row[],
  attributesOf?: (row: Row) => Content,
): Html {
  const body = rows.map((row) => {
    const cells = columns.map(({ text, cell }) =>
      text ? html`<td class="text"><div>${cell(row)}</div></td>` : html`<td>${cell(row)}</td>`,
    )
    return html`<tr${attributesOf?.(row)}>${cells}</tr>\n`
  })
  return html`<div class="scroller" tabindex="0"><table id="${id}"><thead>${headings(columns)}</thead><tbody>${body}</tbody></table></div>`
}

/** An empty frame that the page's script fills. */
function figure(chart: Chart): Html {
  return html`<figure data-chart="${JSON.stringify(chart)}"></figure>`
}

/** `perRow` figures stand side by side on a wide screen, and fewer on a narrow one. */
export function figures(charts: Chart[], perRow: 1 | 2 | 3 | 4): Content {
  return charts.length > 0 && html`<div class="figures per-row-${perRow}">${charts.map(figure)}</div>`
}

export function section(id: string, title: Content, ...body: Content[]): Html {
  return html`<section id="${id}"><h2>${title}</h2>${body}</section>\n`
}

export const caption = (...text: Content[]): Html => html`<p class="caption">${text}</p>`

/** Stands where a figure would, and says why there is none. */
export const absent = (reason: Content): Html => html`<p class="absent">${reason}</p>`

export function list(items: Content[], most = 200): Content {
  const rest = items.length > most && html`<li>and ${items.length - most} more</li>`
  return items.length > 0 && html`<ul>${items.slice(0, most).map((item) => html`<li>${item}</li>`)}${rest}</ul>`
}

/** Short figures under their names; those without a value are left out. */
export function facts(entries: [name: string, value: Content][]): Html {
  const given = entries.filter(([, value]) => value !== null && value !== undefined && value !== false)
  return html`<dl class="facts">${given.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`
}

export function contents(parts: { id: string; name: string }[]): Html {
  return html`<nav class="contents" aria-label="Contents">${parts.map(({ id, name }) => html`<a href="#${id}">${name}</a>`)}</nav>`
}

/** Sets a row of published values apart from the campaign's own. */
export const referenceRow = ({ reference }: { reference?: boolean }): Content => reference && html` class="reference"`
