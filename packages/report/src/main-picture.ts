// The picture on the report's first screen.
import { counted } from '@polarstream/core'
import { pathCountOf, type StandingLocation } from '@polarstream/results'
import { caption, figures } from './blocks.ts'
import { leadingViews } from './findings.ts'
import { type Content, html } from './html.ts'
import { chartsOf, detailsOf, pictureBlock } from './location/details.ts'
import { overviewBody, overviewOf } from './location/overview.ts'
import { FIT_CAPTION, fitChart } from './profile-charts.ts'
import type { Part, Subject } from './subject.ts'

const MOST_AREAS = 4

/** The location with the median delay spread among those that count, or else any that has something to show. */
export function typicalLocation(locations: StandingLocation[]): StandingLocation | undefined {
  const spreadNs = ({ result }: StandingLocation) => result.figures.delaySpreadNs ?? 0
  const counting = locations.filter((location) => location.counted).sort((a, b) => spreadNs(a) - spreadNs(b))
  return counting[(counting.length - 1) >> 1] ?? locations.find(({ result }) => result.pictures) ?? locations[0]
}

/** One area shows all its views. Of several areas, the largest show their first view. */
function profileWithFit({ areas, settings }: Subject): Part[] {
  const [view] = leadingViews(areas)
  if (!view || areas.length === 1) return []
  const having = areas.filter(({ views }) => views[view.key])
  const largest = new Set(having.toSorted((a, b) => b.locations - a.locations).slice(0, MOST_AREAS))
  const charts = having.filter((area) => largest.has(area)).flatMap((area) => fitChart(area, view, settings))
  const chosen = having.length > MOST_AREAS && ` These are the ${MOST_AREAS} largest areas.`
  const body = [
    figures(charts, Math.max(2, charts.length) as 2 | 3 | 4),
    caption(FIT_CAPTION, chosen, html` <a href="#fig-8">All views</a> follow below.`),
  ]
  return [{ id: 'main-picture', name: '', title: `Polarization profile with its fit, ${view.label}`, body }]
}

function ofLocation(location: StandingLocation, alone: boolean, linkOf: (id: string) => Content): Part[] {
  const details = detailsOf(location.result)
  const charts = chartsOf(details)
  const paths = pathCountOf(location.result)
  const opening = html`Open ${linkOf(details.location)} for ${paths > 0 ? `the table of its ${counted(paths, 'path')}` : 'its verdict'}.`
  const pictures = pictureBlock(details, alone ? charts : charts.slice(0, 2))
  if (!pictures && !alone) return []
  const typical = location.counted && !alone && 'This location has the median delay spread of the campaign. '
  const body = [pictures, caption(typical, opening), alone && overviewBody(overviewOf(location))]
  const subject = details.pictures ? 'Delay profile' : 'Paths'
  return [{ id: 'delay-profile', name: '', title: `${subject} of ${details.location}`, body }]
}

/**
 * The parts that open the report: the polarization profile with its fit, or the delay profile where there is none.
 * A campaign of one location shows both. `fitPart` is the section with every view of every area.
 */
export function mainParts(
  subject: Subject,
  fitPart: Part | undefined,
  typical: StandingLocation | undefined,
  linkOf: (id: string) => Content,
): Part[] {
  const profile = fitPart && subject.areas.length === 1 ? [fitPart] : profileWithFit(subject)
  const alone = subject.locations.length === 1
  return [...profile, ...(typical && (alone || profile.length === 0) ? ofLocation(typical, alone, linkOf) : [])]
}
