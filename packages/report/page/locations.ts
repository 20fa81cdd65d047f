// Shows the locations that report.html holds. The part of the address after # says which: #location=L1.
import { absent } from '../src/blocks.ts'
import { type Content, html } from '../src/html.ts'
import { detailsBody } from '../src/location/details.ts'
import { overviewTable } from '../src/location/list.ts'
import { type LocationOverview, overviewBody, verdictBox } from '../src/location/overview.ts'
import { fromBytes, type PackedDetails, unpackDetails } from '../src/location/packed.ts'
import type { TableView } from '../src/sorted-table.ts'
import { labelTags } from '../src/subject.ts'
import { headlineOf, URGENT_FIRST } from '../src/verdict.ts'

const LEFT_OUT =
  'To keep this file small, it does not hold the pictures and the path table of this location. paths.csv has its paths. The live page has both: start it with analyze --watch, or on Kafka with service monitor.'

const element = (id: string) => document.getElementById(id) as HTMLElement

function fill(id: string, content: Content): void {
  element(id).innerHTML = html`${content}`.text
}

async function unpacked(base64 = ''): Promise<unknown> {
  const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('deflate'))
  return fromBytes(new Uint8Array(await new Response(stream).arrayBuffer()))
}

function tableView(state: URLSearchParams): TableView {
  const [sort, page] = [state.get('sort') ?? undefined, state.get('page') ?? undefined]
  return { sort, page, linkTo: (change) => `#${new URLSearchParams(JSON.parse(JSON.stringify(change)))}` }
}

async function locationPage(all: LocationOverview[], state: URLSearchParams): Promise<Content> {
  const at = all.findIndex(({ location }) => location === state.get('location'))
  const back = html`<a href="#locations">‹ All locations</a>`
  if (at < 0) return [back, absent(`This report has no location "${state.get('location')}".`)]
  const overview = all[at]
  const { location, area, vehicle, simulated, verdict } = overview
  const packed = document.getElementById(`details-${at}`)?.dataset.details
  const details = packed ? unpackDetails((await unpacked(packed)) as PackedDetails) : null
  const neighbour = (other: LocationOverview | undefined, text: string) =>
    other &&
    html`<a href="#${new URLSearchParams({ location: other.location }).toString()}">${text}: ${other.location}</a>`
  return [
    html`<nav class="contents">${back}${neighbour(all[at - 1], 'Previous')}${neighbour(all[at + 1], 'Next')}</nav>`,
    html`<h1>${location} ${labelTags(details?.labels ?? (simulated ? ['Simulated data'] : []))}</h1>`,
    verdictBox(headlineOf(verdict), verdict),
    overviewBody({ ...overview, facts: [['Area', area], ['Van', vehicle], ...overview.facts] }),
    details ? detailsBody(details, tableView(state)) : verdict.word !== 'Failed' && absent(LEFT_OUT),
  ]
}

/** `drawFigures` is called whenever other figures have come into view. */
export async function browseLocations(drawFigures: () => void): Promise<void> {
  const blocks = [...document.querySelectorAll<HTMLElement>('template[data-overviews]')]
  const all = (await Promise.all(blocks.map(({ dataset }) => unpacked(dataset.overviews)))).flat() as LocationOverview[]
  const urgency = ({ verdict }: LocationOverview) => URGENT_FIRST.indexOf(verdict.word)
  const urgentFirst = [...all].sort((a, b) => urgency(a) - urgency(b))
  const find = document.querySelector<HTMLInputElement>('#locations input')
  const reportTitle = document.title
  let listState = new URLSearchParams()
  let pageState = new URLSearchParams()
  let reportScrollPx = 0

  function showList(): void {
    const sought = find?.value.trim().toLowerCase() ?? ''
    const rows = urgentFirst.filter(({ location, area, vehicle }) =>
      [location, area, vehicle].some((id) => id.toLowerCase().includes(sought)),
    )
    fill('location-list', overviewTable(rows, tableView(listState)))
  }

  async function showPage(): Promise<void> {
    const state = pageState
    const content = await locationPage(all, state)
    if (state !== pageState) return
    fill('location-page', content)
    document.title = `${state.get('location')} · ${reportTitle}`
    element('report').hidden = true
    element('location-page').hidden = false
    drawFigures()
  }

  async function follow(): Promise<void> {
    const wasOpen = element('report').hidden
    pageState = new URLSearchParams(location.hash.slice(1))
    if (pageState.has('location')) {
      if (!wasOpen) reportScrollPx = scrollY
      await showPage()
      scrollTo(0, 0)
    } else if (wasOpen) {
      element('report').hidden = false
      element('location-page').hidden = true
      fill('location-page', null)
      document.title = reportTitle
      drawFigures()
      if (followedLink) document.getElementById(location.hash.slice(1))?.scrollIntoView()
      else scrollTo(0, reportScrollPx)
    }
    followedLink = false
  }

  // The browser's Back button returns to where the reader was, and a link goes to its section.
  let followedLink = false
  document.addEventListener('click', (event) => {
    const link = (event.target as Element).closest<HTMLAnchorElement>('a[href]')
    followedLink = link !== null && !link.hasAttribute('data-adjust')
    if (!link || followedLink) return
    event.preventDefault()
    const wanted = new URLSearchParams(link.hash.slice(1))
    if (pageState.has('location')) {
      wanted.set('location', pageState.get('location') ?? '')
      pageState = wanted
      void showPage()
    } else {
      listState = wanted
      showList()
    }
  })
  find?.addEventListener('input', () => {
    listState.delete('page')
    showList()
  })
  addEventListener('hashchange', follow)
  showList()
  await follow()
}
