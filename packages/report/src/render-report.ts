import { readFileSync } from 'node:fs'
import { settingsOf } from '@polarstream/core'
import { assetPath } from '@polarstream/core/node'
import { notesOf, type ResultSet, type StandingLocation } from '@polarstream/results'
import type { AreaResult } from '@polarstream/schemas'
import { areaParts, remarks } from './area-parts.ts'
import { absent, caption, contents, facts, list, section, table } from './blocks.ts'
import { html, trusted } from './html.ts'
import { locationColumns } from './location-columns.ts'
import { settingsTable } from './settings-table.ts'
import { labelsOf, labelTags, type Part } from './subject.ts'
import { verdictCounts, verdictFor } from './verdict.ts'

// The result files hold everything; these keep the report a few megabytes at most.
const MOST_DRAWN_AREAS = 12
const MOST_LISTED_AREAS = 200
const MOST_LOCATIONS = 1000
const MOST_INPUTS = 20

/** The file can reach nothing outside itself. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"

/** The `most` items of highest rank, in the order given. */
function foremost<Item>(items: Item[], most: number, rankOf: (item: Item) => number): Item[] {
  if (items.length <= most) return items
  const kept = new Set(items.toSorted((a, b) => rankOf(b) - rankOf(a)).slice(0, most))
  return items.filter((item) => kept.has(item))
}

function locationsPart(locations: StandingLocation[]): Part {
  const shown = foremost(locations, MOST_LOCATIONS, (location) => Number(verdictFor(location).word !== 'Good'))
  const cut =
    shown.length < locations.length &&
    ` Only ${shown.length} are listed, with those that are not good chosen first; locations.csv has all.`
  const body = [
    caption(
      '"Check" marks a complete stop with a reason for doubt; it counts in its area. Failed and excluded stops do not, and partial ones only with includePartial.',
      cut,
    ),
    table('location-table', locationColumns(), shown),
    remarks(locations.map((location) => ({ name: location.result.take.location, notes: notesOf(location) }))),
  ]
  return { id: 'locations', name: 'Locations', title: 'Locations', body }
}

function areasLeftOut(areas: AreaResult[]) {
  const listed = areas.length > MOST_LISTED_AREAS && `, and tables the largest ${MOST_LISTED_AREAS}`
  return (
    areas.length > MOST_DRAWN_AREAS &&
    absent([`Figures show the ${MOST_DRAWN_AREAS} largest of ${areas.length} areas`, listed, '. areas.json has all.'])
  )
}

/** The whole report as one file that needs no network. Equal results give equal text. */
export function renderReport({ campaign, analysis, locations, areas, inputs, warnings }: ResultSet): string {
  const settings = settingsOf(analysis)
  const largest = (most: number) => ({ areas: foremost(areas, most, (area) => area.locations), locations, settings })
  const notes = remarks(areas.map(({ area, notes }) => ({ name: area, notes })))
  const parts: Part[] = [
    ...areaParts(largest(MOST_LISTED_AREAS), largest(MOST_DRAWN_AREAS)),
    ...(notes ? [{ id: 'notes', name: 'Notes', title: 'Notes on the areas', body: notes }] : []),
    locationsPart(locations),
    { id: 'settings', name: 'Settings', title: 'Settings', body: settingsTable(settings) },
    ...(inputs.length > 0 ? [{ id: 'inputs', name: 'Inputs', title: 'Inputs', body: list(inputs, MOST_INPUTS) }] : []),
  ]
  const labels = labelsOf(
    locations.map(({ result }) => result.take),
    settings,
  )
  const summary = facts([
    ['Areas', areas.length],
    ['Locations counted', `${locations.filter(({ counted }) => counted).length} of ${locations.length}`],
    ['Verdicts', verdictCounts(locations) || null],
    ['Analysis', analysis.name],
    ['Estimator', settings.estimator],
    ['Software', `polarstream ${analysis.softwareVersion}`],
  ])
  const asset = (name: string) => trusted(readFileSync(assetPath(name), 'utf8'))

  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
<title>${campaign}: polarization report${labels.length > 0 && ` (${labels.join(', ').toLowerCase()})`}</title><style>${asset('report.css')}</style></head>
<body><main><h1>${campaign} ${labelTags(labels)}</h1>${summary}
${caption(html`Figures and tables are numbered as in T. Imai and K. Kitao, <cite>Polarization Dispersion Characteristics of Propagation Paths in Urban Mobile Communication Environment</cite>, IEICE Trans. Commun. E96-B, 2013, doi:10.1587/transcom.E96.B.2380. Values marked "published" come from that paper's own measurements at 2.2 GHz. They stand here for reference, not as a reproduction.`)}
${settings.polarizedAngle === 'tilt' && absent("Angles here are the physical tilt, atan √(H/V). The paper's are atan(H/V), so its spreads and fits do not compare with these.")}
<noscript>${absent('The figures need JavaScript; the tables do not.')}</noscript>
${warnings.length > 0 && html`<div class="absent"><b>Warnings</b>${list(warnings)}</div>`}${areasLeftOut(areas)}${contents(parts)}
${parts.map(({ id, title, body }) => section(id, title, body))}</main>
<script>${asset('report.js')}</script></body></html>
`.text
}
