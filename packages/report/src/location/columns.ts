import { FIGURES, type Figure } from '@polarstream/results'
import type { Take } from '@polarstream/schemas'
import type { SortableColumn } from '../blocks.ts'
import { type Content, html } from '../html.ts'
import { URGENT_FIRST, type Verdict } from '../verdict.ts'
import { figureHeading, figureText } from './figures.ts'

/** The live page lists results, and the report lists the overviews that it holds. */
export interface RowReader<Row> {
  place(row: Row): Pick<Take, 'location' | 'area' | 'vehicle' | 'take'>
  verdict(row: Row): Verdict
  figure(row: Row, figure: Figure): number | null
}

/** A long verdict would make its row many lines high. The location's own page has all of it. */
const MOST_REASONS = 2

function verdictCell({ word, tone, reasons }: Verdict): Content {
  const shown = reasons
    .slice(0, MOST_REASONS)
    .map((reason) => html` <span class="reason" title="${reason}">${reason}</span>`)
  const more =
    reasons.length > MOST_REASONS && html` <span class="reason">and ${reasons.length - MOST_REASONS} more</span>`
  return html`<span class="badge ${tone}">${word}</span>${shown}${more}`
}

/** The keys are the column names of locations.csv. A figure that none of the rows has gets no column. */
export function locationColumns<Row>(
  rows: Row[],
  read: RowReader<Row>,
  nameCell: (location: string) => Content,
): SortableColumn<Row>[] {
  const idColumn = (key: 'location' | 'area' | 'vehicle', heading: string): SortableColumn<Row> => ({
    key,
    heading,
    text: true,
    value: (row) => read.place(row)[key],
    cell: (row) => read.place(row)[key],
  })
  const filled = FIGURES.filter((figure) => figure.listed && rows.some((row) => read.figure(row, figure) !== null))
  return [
    {
      ...idColumn('location', 'Location'),
      cell(row) {
        const { location, take } = read.place(row)
        return html`${nameCell(location)}${take > 1 && html` <small>take ${take}</small>`}`
      },
    },
    idColumn('area', 'Area'),
    idColumn('vehicle', 'Van'),
    {
      key: 'verdict',
      heading: 'Verdict',
      text: true,
      value: (row) => URGENT_FIRST.indexOf(read.verdict(row).word),
      cell: (row) => verdictCell(read.verdict(row)),
    },
    ...filled.map((figure) => ({
      key: figure.column,
      group: figure.view && figureHeading(figure),
      heading: figure.view ?? figureHeading(figure),
      value: (row: Row) => read.figure(row, figure),
      cell: (row: Row) => figureText(figure, read.figure(row, figure)),
    })),
  ]
}
