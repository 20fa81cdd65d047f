// Puts the locations into report.html, compressed, for its script to show.
import { deflateSync } from 'node:zlib'
import { pathCountOf, type StandingLocation } from '@polarstream/results'
import { type Html, html } from './html.ts'
import { detailsOf } from './location/details.ts'
import { overviewOf } from './location/overview.ts'
import { packDetails, toBytes } from './location/packed.ts'
import { urgencyOf } from './verdict.ts'

const OVERVIEWS_PER_BLOCK = 500

/** Pictures and paths take about 15 kB a location. A few hundred locations all fit, and thousands keep the file small. */
const detailsBudget = (locations: number): number => Math.max(1e6, 6e6 - 2500 * locations)

const compressed = (value: unknown, level: number): string => deflateSync(toBytes(value), { level }).toString('base64')

/** The locations that need attention come first. The areas take turns, and each area's turns are spread over it. */
function inOrderOfInterest(locations: StandingLocation[]): StandingLocation[] {
  const groups = new Map<string, StandingLocation[]>()
  for (const location of locations) {
    const key = `${urgencyOf(location)} ${location.result.take.area}`
    if (!groups.get(key)?.push(location)) groups.set(key, [location])
  }
  const ranked = [...groups.values()].flatMap((group) =>
    group
      // Multiples of the golden ratio fill an interval evenly, wherever the sequence is cut off.
      .map((location, at) => ({ location, place: (at * 0.6180339887) % 1 }))
      .sort((a, b) => a.place - b.place)
      .map(({ location }, turn) => ({ location, turn, urgency: urgencyOf(location) })),
  )
  return ranked.sort((a, b) => a.urgency - b.urgency || a.turn - b.turn).map(({ location }) => location)
}

/** `featured` is on the report's first screen, so its details are always kept. `leftOut` counts those that are not. */
export function embeddedLocations(
  locations: StandingLocation[],
  featured: StandingLocation | undefined,
): { markup: Html; leftOut: number } {
  const blocks: Html[] = []
  for (let first = 0; first < locations.length; first += OVERVIEWS_PER_BLOCK) {
    const overviews = locations.slice(first, first + OVERVIEWS_PER_BLOCK).map(overviewOf)
    blocks.push(html`<template data-overviews="${compressed(overviews, 6)}"></template>\n`)
  }
  const waiting = [...new Set([...(featured ? [featured] : []), ...inOrderOfInterest(locations)])]
  const numberOf = new Map(locations.map((location, at) => [location, at]))
  let room = detailsBudget(locations.length)
  let leftOut = 0
  for (const location of waiting) {
    const { result } = location
    if (room > 0) {
      // These bytes hardly compress, so the fastest level does as well as any.
      const details = compressed(packDetails(detailsOf(result)), 1)
      blocks.push(html`<template id="details-${numberOf.get(location)}" data-details="${details}"></template>\n`)
      room -= details.length
    } else if (pathCountOf(result) > 0 || result.pictures) leftOut++
  }
  return { markup: html`${blocks}`, leftOut }
}
