import { absent, areaParts, type Content, contents, facts, list, section, verdictCounts } from '@polarstream/report'
import type { AnalysisState } from './analysis-state.ts'
import { locationList } from './location-list.ts'
import { plans } from './plan.ts'
import { heading, type Screen } from './screen.ts'
import { linkTo, type View } from './view.ts'

/** These sections show whether more stops would still change the figures. The others follow in the paper's order. */
const LEADING = ['table-2', 'fig-8', 'table-3', 'xpr']

function figuresOf(state: AnalysisState, view: View, name: string): Content {
  const locations = state.locations().filter(({ result }) => result.take.area === name)
  if (locations.length === 0)
    return absent('No location of this area has finished yet. Its figures appear here as soon as one does.')
  const places = [plans(state, view, locations), locationList(state, view, locations)]
  const area = state.areas().find((one) => one.area === name)
  if (!area) return [absent("The area's figures have not arrived yet. They come from the aggregator."), places]

  const all = areaParts({ areas: [area], locations, settings: state.settings })
  const notes = area.notes.length > 0 ? [{ id: 'notes', name: 'Notes', title: 'Notes', body: list(area.notes) }] : []
  const parts = [...new Set([...LEADING.flatMap((id) => all.filter((part) => part.id === id)), ...all]), ...notes]
  return [
    facts([
      ['Locations counted', area.locations],
      ['Left out', area.leftOut],
      ['Verdicts', verdictCounts(locations)],
    ]),
    contents([...parts, { id: 'plan', name: 'Plan' }, { id: 'locations', name: 'Locations' }]),
    parts.map(({ id, title, body }) => section(id, title, body)),
    places,
  ]
}

export function areaScreen(state: AnalysisState, view: View, name: string): Screen {
  const simulated = () => state.areas().find(({ area }) => area === name)?.simulated
  return {
    title: name,
    top: {
      changedAt: state.resultsAt,
      render: () => heading(state, name, [[state.campaign, linkTo(view)]], simulated()),
    },
    body: { changedAt: state.resultsAt, render: () => figuresOf(state, view, name) },
  }
}
