import { FIGURES, type Figure, figureValue, type StandingLocation } from '@polarstream/results'
import type { SortableColumn } from './blocks.ts'
import { type Content, html } from './html.ts'
import { figureHeading, figureText } from './location-figures.ts'
import { verdictFor } from './verdict.ts'

type OfLocation = SortableColumn<StandingLocation>

const WORST_FIRST = ['Failed', 'Partial', 'Check', 'Excluded', 'Good']

function figureColumn(figure: Figure): OfLocation {
  return {
    key: figure.column,
    group: figure.view && figureHeading(figure),
    heading: figure.view ?? figureHeading(figure),
    value: ({ result }) => figureValue(figure, result),
    cell: ({ result }) => figureText(figure, figureValue(figure, result)),
  }
}

function name(key: 'area' | 'vehicle', heading: string): OfLocation {
  return { key, heading, text: true, value: ({ result }) => result.take[key], cell: ({ result }) => result.take[key] }
}

function verdictCell(location: StandingLocation): Content {
  const { word, tone, reasons } = verdictFor(location)
  return html`<span class="badge ${tone}">${word}</span>${reasons.map((reason) => html` <span class="reason">${reason}</span>`)}`
}

/** The keys are the column names of locations.csv. */
export function locationColumns(nameCell: (location: string) => Content = (location) => location): OfLocation[] {
  return [
    {
      key: 'location',
      heading: 'Location',
      text: true,
      value: ({ result }) => result.take.location,
      cell: ({ result: { take } }) =>
        html`${nameCell(take.location)}${take.take > 1 && html` <small>take ${take.take}</small>`}`,
    },
    name('area', 'Area'),
    name('vehicle', 'Van'),
    {
      key: 'verdict',
      heading: 'Verdict',
      text: true,
      value: (location) => WORST_FIRST.indexOf(verdictFor(location).word),
      cell: verdictCell,
    },
    ...FIGURES.filter(({ listed }) => listed).map(figureColumn),
  ]
}
