import {
  absent,
  areaParts,
  attention,
  type Content,
  contents,
  facts,
  findings,
  html,
  list,
  partSection,
  verdictCounts,
} from '@polarstream/report'
import type { AnalysisState } from './analysis-state.ts'
import { locationList } from './location-list.ts'
import { plans } from './plan.ts'
import { heading, type Screen } from './screen.ts'
import { linkTo, type View } from './view.ts'

function figuresOf(state: AnalysisState, view: View, name: string): Content {
  const locations = state.locations().filter(({ result }) => result.take.area === name)
  if (locations.length === 0)
    return absent('No location of this area has finished yet. Its figures appear here as soon as one does.')
  const places = [plans(state, view, locations), locationList(state, view, locations)]
  const area = state.areas().find((one) => one.area === name)
  if (!area) return [absent("The area's figures have not arrived yet. They come from the aggregator."), places]

  const subject = { areas: [area], locations, settings: state.settings }
  const statistics = areaParts(subject)
  const notes = area.notes.length > 0 ? [{ id: 'notes', name: 'Notes', title: 'Notes', body: list(area.notes) }] : []
  const parts = [...statistics.parts, ...notes]
  return [
    facts([
      ['Locations counted', area.locations],
      ['Left out', area.leftOut],
      ['Verdicts', verdictCounts(locations)],
    ]),
    html`<div id="findings">${list(findings(subject))}</div>`,
    attention(locations, (location) => html`<a href="${linkTo(view, { location })}">${location}</a>`),
    contents([...parts, { id: 'plan', name: 'Plan' }, { id: 'locations', name: 'Locations' }]),
    statistics.leftOut.length > 0 && html`<div class="caption">${list(statistics.leftOut)}</div>`,
    parts.map(partSection),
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
