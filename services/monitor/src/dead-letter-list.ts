import { counted, keyOf, LIVE_ANALYSIS } from '@polarstream/core'
import { type Column, type Content, caption, html, table } from '@polarstream/report'
import type { DeadLetter } from '@polarstream/schemas'
import { linkTo, type View } from './view.ts'

const MOST_ROWS = 20

/** A letter whose campaign could not be read may belong to any. A replay also lacks what the live analysis refused. */
function bearsOn({ campaign, analysis }: DeadLetter, view: View): boolean {
  const ofCampaign = campaign === null || view.campaign === undefined || campaign === view.campaign
  return ofCampaign && (analysis === LIVE_ANALYSIS || analysis === view.analysis)
}

/** The refused messages of the campaign or location that is shown. Letters with the same cause share a row. */
export function deadLetterList(letters: readonly DeadLetter[], view: View): Content {
  const own = letters.filter((letter) => bearsOn(letter, view) && (!view.location || letter.location === view.location))
  if (own.length === 0) return null
  const groups = new Map<string, { letter: DeadLetter; count: number }>()
  for (const letter of own) {
    const key = keyOf(letter.campaign ?? '', letter.location ?? '', letter.stage, letter.code)
    groups.set(key, { letter, count: (groups.get(key)?.count ?? 0) + 1 })
  }
  const place = ({ campaign, location }: DeadLetter): Content => {
    if (campaign === null) return 'Unknown campaign'
    if (location === null) return 'No location'
    return html`<a href="${linkTo({ ...view, campaign }, { location })}">${location}</a>`
  }
  const columns: Column<{ letter: DeadLetter; count: number }>[] = [
    { heading: 'Location', text: true, cell: ({ letter }) => place(letter) },
    { heading: 'Messages', cell: ({ count }) => count },
    { heading: 'Refused by', text: true, cell: ({ letter }) => letter.stage },
    { heading: 'Reason', text: true, cell: ({ letter }) => html`<span class="reason">${letter.reason}</span>` },
  ]
  const rest = groups.size > MOST_ROWS && ` The first ${MOST_ROWS} of ${groups.size} rows are shown.`
  return html`<div class="notice bad" id="dead-letters"><h2>${counted(own.length, 'refused message')} (dead letters)</h2>${caption(
    html`Their data is not in the results. <code>polarstream dead-letters</code> lists, retries and dismisses them.`,
    rest,
  )}${table('dead-letter-table', columns, [...groups.values()].slice(0, MOST_ROWS))}</div>`
}
