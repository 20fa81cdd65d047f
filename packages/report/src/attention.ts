// The verdicts that need attention, grouped by their cause.
import { counted } from '@polarstream/core'
import { concernsMeasurement, type StandingLocation } from '@polarstream/results'
import { list } from './blocks.ts'
import { type Content, html } from './html.ts'
import { verdictFor } from './verdict.ts'

const MOST_CAUSES = 6
const MOST_NAMES = 6

/** Messages of one cause differ only in their numbers, so one stands for all. */
interface Remark {
  cause: string
  message: string
}

type LinkOf = (location: string) => Content

function measurementRemarks(location: StandingLocation): Remark[] {
  const { status, result } = location
  const found = result.findings.filter(concernsMeasurement).map(({ code, message }) => ({ cause: code, message }))
  if (status === 'complete') return found
  const { word, reasons } = verdictFor(location)
  const message = `${word}: ${reasons[0] ?? 'no reason was given'}`
  return [{ cause: message.replace(/[\d.]+/g, ''), message }, ...found.filter((one) => one.message !== reasons[0])]
}

function figureRemarks({ result, counted }: StandingLocation): Remark[] {
  const findings = counted ? result.findings.filter((finding) => !concernsMeasurement(finding)) : []
  return findings.map(({ code, message }) => ({ cause: code, message }))
}

function causesOf(locations: StandingLocation[], remarksOf: typeof figureRemarks, linkOf: LinkOf) {
  const causes = new Map<string, { ids: Set<string>; message: string; differ: boolean }>()
  const affected = new Set<string>()
  for (const location of locations.filter(({ status }) => status !== 'excluded')) {
    const id = location.result.take.location
    for (const { cause, message } of remarksOf(location)) {
      // Two remarks of one kind on the first location, such as two dead ports, are both shown.
      const known = causes.get(cause) ?? { ids: new Set(), message, differ: false }
      if (known.ids.size === 1 && known.ids.has(id)) known.message += ` ${message}`
      else known.differ ||= known.message !== message
      causes.set(cause, known)
      known.ids.add(id)
      affected.add(id)
    }
  }
  const items = [...causes.values()]
    .sort((a, b) => b.ids.size - a.ids.size)
    .map(({ ids, message, differ }) => {
      const named = [...ids].slice(0, MOST_NAMES)
      const links = named.map((id, at) => html`${at > 0 && ', '}${linkOf(id)}`)
      const more = ids.size > MOST_NAMES && ` and ${ids.size - MOST_NAMES} more`
      return html`${links}${more}${differ ? `. At ${named[0]}, for example` : ''}: ${message}`
    })
  return { count: affected.size, items: list(items, MOST_CAUSES) }
}

/** What the crew has to do is kept apart from what the analyst has to know. */
export function attention(locations: StandingLocation[], linkOf: LinkOf): Content {
  const stops = causesOf(locations, measurementRemarks, linkOf)
  const figures = causesOf(locations, figureRemarks, linkOf)
  return [
    stops.count > 0 &&
      html`<div class="notice check" id="measure-again"><h2>${counted(stops.count, 'stop')} to correct or measure again</h2>${stops.items}</div>`,
    figures.count > 0 &&
      html`<div class="notice care" id="need-care"><h2>The figures of ${counted(figures.count, 'location')} need care</h2>${figures.items}</div>`,
  ]
}
