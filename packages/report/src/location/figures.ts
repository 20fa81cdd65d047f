// Shows the rows of the table of figures on a page.
import { FIGURES, type Figure, withUnit } from '@polarstream/results'
import { type Column, facts, table } from '../blocks.ts'
import { fixed } from '../format.ts'
import type { Content } from '../html.ts'

/** The value without its unit, except for a share, which has its percent sign. */
export function figureText({ unit, decimals }: Figure, value: number | null): string {
  if (value === null) return fixed(value, decimals)
  if (unit === 'share') return `${fixed(100 * value, decimals)}%`
  return unit === 'linear' ? value.toPrecision(decimals + 1) : fixed(value, decimals)
}

export const figureHeading = ({ label, unit }: Figure): string => (unit === 'share' ? label : withUnit(label, unit))

/** Every figure that the location has: first those with one value, then a table of those with a value for each view. */
export function locationFigures(read: (figure: Figure) => number | null): Content {
  const textOf = (figure: Figure | undefined) => figure && figureText(figure, read(figure))
  const filled = FIGURES.filter((figure) => read(figure) !== null)
  const byView = filled.filter(({ view }) => view)
  const views = new Set(byView.map(({ view }) => view))
  const columns: Column<string>[] = [
    { heading: 'Figure', text: true, cell: (heading) => heading },
    ...[...views].map((view) => ({
      heading: view,
      cell: (heading: string) => textOf(FIGURES.find((one) => one.view === view && figureHeading(one) === heading)),
    })),
  ]
  return [
    facts(filled.filter(({ view }) => !view).map((figure) => [figureHeading(figure), textOf(figure)])),
    byView.length > 0 && table('figure-table', columns, [...new Set(byView.map(figureHeading))]),
  ]
}
