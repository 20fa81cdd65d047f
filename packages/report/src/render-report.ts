import { readFileSync } from 'node:fs'
import { settingsOf } from '@polarstream/core'
import { assetPath } from '@polarstream/core/node'
import { estimatorOf, notesOf, type ResultSet, type StandingLocation } from '@polarstream/results'
import type { AreaResult } from '@polarstream/schemas'
import { areaParts, remarks } from './area-parts.ts'
import { attention } from './attention.ts'
import { absent, caption, contents, facts, list } from './blocks.ts'
import { embeddedLocations } from './embedded-locations.ts'
import { findings } from './findings.ts'
import { html, trusted } from './html.ts'
import { LOCATIONS_PER_PAGE, locationLink, overviewTable } from './location/list.ts'
import { overviewOf } from './location/overview.ts'
import { mainParts, typicalLocation } from './main-picture.ts'
import { settingsTable } from './settings-table.ts'
import { labelsOf, labelTags, type Part, partSection } from './subject.ts'
import { urgencyOf, verdictCounts } from './verdict.ts'

// The result files hold everything; these keep the report a few megabytes at most.
const MOST_DRAWN_AREAS = 12
const MOST_LISTED_AREAS = 200
const MOST_INPUTS = 20

/** The file can reach nothing outside itself. */
const POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"

/** The `most` items of highest rank, in the order given. */
function foremost<Item>(items: Item[], most: number, rankOf: (item: Item) => number): Item[] {
  if (items.length <= most) return items
  const kept = new Set(items.toSorted((a, b) => rankOf(b) - rankOf(a)).slice(0, most))
  return items.filter((item) => kept.has(item))
}

const SOURCE = html`"The paper" is T. Imai and K. Kitao, <cite>Polarization Dispersion Characteristics of Propagation Paths in Urban Mobile Communication Environment</cite>, IEICE Trans. Commun. E96-B, 2013, doi:10.1587/transcom.E96.B.2380. Values marked "published" come from that paper's own measurements at 2.2 GHz. They are shown only for reference, and this report does not reproduce them.`

function locationsPart(locations: StandingLocation[], withoutDetails: number): Part {
  const ranked = locations.map((location) => ({ location, urgency: urgencyOf(location) }))
  const firstPage = ranked.sort((a, b) => a.urgency - b.urgency).slice(0, LOCATIONS_PER_PAGE)
  const body = [
    caption(
      'Click a name to open the location, or a heading to sort by it. Stops that need attention come first. Failed and excluded stops do not count in their area. Partial stops count only with includePartial.',
      withoutDetails > 0 &&
        ` To keep this file small, ${withoutDetails} of the ${locations.length} locations open with their verdict and figures only, without pictures and path table.`,
    ),
    locations.length > LOCATIONS_PER_PAGE &&
      html`<noscript>${absent(`Without JavaScript, only ${LOCATIONS_PER_PAGE} locations are listed; locations.csv has all.`)}</noscript>`,
    locations.length > 12 &&
      html`<div class="controls"><label>Find <input type="search" placeholder="Location, area or van" autocomplete="off"></label></div>`,
    html`<div id="location-list">${overviewTable(
      firstPage.map(({ location }) => overviewOf(location)),
      { linkTo: () => '#locations' },
    )}</div>`,
  ]
  return { id: 'locations', name: 'Locations', title: 'Locations', body }
}

/** An area's notes repeat those of its locations, and a location that is shown whole has its own beside it. */
function notesParts({ areas, locations }: Pick<ResultSet, 'areas' | 'locations'>): Part[] {
  const ofLocations = locations.map((location) => ({ name: location.result.take.location, notes: notesOf(location) }))
  const said = new Set(ofLocations.flatMap(({ notes }) => notes))
  const ofAreas = areas.map(({ area, notes }) => ({ name: area, notes: notes.filter((note) => !said.has(note)) }))
  const body = [remarks(ofAreas), locations.length > 1 && remarks(ofLocations)]
  return body.some(Boolean) ? [{ id: 'notes', name: 'Notes', title: 'Notes', body }] : []
}

function areasLeftOut(areas: AreaResult[]): string[] {
  const listed = areas.length > MOST_LISTED_AREAS ? `, and tables the largest ${MOST_LISTED_AREAS}` : ''
  return areas.length > MOST_DRAWN_AREAS
    ? [`Figures show the ${MOST_DRAWN_AREAS} largest of ${areas.length} areas${listed}. areas.json has all.`]
    : []
}

/** The whole report as one file that needs no network. Equal results give equal text. */
export function renderReport({ campaign, analysis, locations, areas, inputs, warnings }: ResultSet): string {
  const settings = settingsOf(analysis)
  const largest = (most: number) => ({ areas: foremost(areas, most, (area) => area.locations), locations, settings })
  const subject = { areas, locations, settings }
  const statistics = areaParts(largest(MOST_LISTED_AREAS), largest(MOST_DRAWN_AREAS))
  const typical = typicalLocation(locations)
  const main = mainParts(
    subject,
    statistics.parts.find(({ id }) => id === 'fig-8'),
    typical,
    locationLink,
  )
  const embedded = embeddedLocations(locations, typical)
  const leftOut = [...statistics.leftOut, ...areasLeftOut(areas)]
  const parts: Part[] = [
    ...statistics.parts.filter((part) => !main.includes(part)),
    ...notesParts(subject),
    locationsPart(locations, embedded.leftOut),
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
    ['Estimator', estimatorOf({ analysis, locations }) ?? 'none: paths from a list'],
    ['Software', `polarstream ${analysis.softwareVersion}`],
  ])
  const asset = (name: string) => trusted(readFileSync(assetPath(name), 'utf8'))

  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${POLICY}"><link rel="icon" href="data:,">
<title>${campaign}: report${labels.length > 0 && ` (${labels.join(', ').toLowerCase()})`}</title><style>${asset('report.css')}</style></head>
<body><main id="report"><h1>${campaign} ${labelTags(labels)}</h1>${summary}
<div id="findings">${list(findings(subject))}</div>
${settings.polarizedAngle === 'tilt' && absent("Angles here are the physical tilt, atan √(H/V). The paper's are atan(H/V), so its spreads and fits are not comparable with these.")}
${warnings.length > 0 && html`<div class="notice check"><h2>Warnings</h2>${list(warnings)}</div>`}${attention(locations, locationLink)}
<noscript>${absent('The figures and the pages of the locations need JavaScript; the tables do not.')}</noscript>
<p class="absent" id="old-browser" hidden>This browser is too old to open the locations.</p>
${main.map(partSection)}
<section id="contents">${contents(parts)}${leftOut.length > 0 && html`<div class="caption" id="left-out">${list(leftOut)}</div>`}</section>
${parts.map(partSection)}<section>${caption(SOURCE)}</section></main>
<main id="location-page" hidden></main>
${embedded.markup}<script>${asset('report.js')}</script></body></html>
`.text
}
