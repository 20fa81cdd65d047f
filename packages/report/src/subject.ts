import type { Settings } from '@polarstream/core'
import { counted } from '@polarstream/core'
import type { StandingLocation } from '@polarstream/results'
import type { AreaResult, AreaXpr, Polarization } from '@polarstream/schemas'
import { VIEWS, type View } from '@polarstream/statistics'
import { absent } from './blocks.ts'
import { type Content, html } from './html.ts'

/** What the figures and tables of area statistics are made from. */
export interface Subject {
  areas: AreaResult[]
  locations: StandingLocation[]
  settings: Settings
}

export interface Part {
  id: string
  /** In a list of contents. */
  name: string
  title: string
  body: Content
}

/** What must stay with a result wherever it is shown. */
export function labelsOf(sources: { simulated: boolean }[], { polarizedAngle, estimator }: Settings): string[] {
  const simulated = sources.filter((source) => source.simulated).length
  return [
    ...(simulated > 0 ? [simulated < sources.length ? 'Partly simulated data' : 'Simulated data'] : []),
    ...(polarizedAngle === 'tilt' ? ['Tilt angles'] : []),
    ...(estimator === 'refined' ? ['Refined estimator'] : []),
  ]
}

export const labelTags = (labels: string[]): Content => labels.map((label) => html`<span class="label">${label}</span>`)

/** Marks simulated areas by name where they stand among measured ones. */
export function areaName({ area, simulated }: AreaResult, among: AreaResult[]): string {
  return simulated && among.some((other) => !other.simulated) ? `${area} (simulated)` : area
}

export interface TxSide {
  txPol: Polarization
  view: View
  xprOf(area: AreaResult): AreaXpr | null
}

export const TX_SIDES: TxSide[] = [
  { txPol: 'V', view: VIEWS[0], xprOf: ({ xprTxV }) => xprTxV },
  { txPol: 'H', view: VIEWS[1], xprOf: ({ xprTxH }) => xprTxH },
]

function someOf(areas: AreaResult[]): string {
  const rest = areas.length > 5 ? ` and ${counted(areas.length - 5, 'more area')}` : ''
  return (
    areas
      .slice(0, 5)
      .map(({ area }) => area)
      .join(', ') + rest
  )
}

/** Why areas lack a figure in some of `views`. `has` tells whether one has it. */
export function whyEmpty(
  areas: AreaResult[],
  views: readonly View[],
  has: (area: AreaResult, view: View) => unknown,
): Content {
  const uncounted = areas.filter(({ locations }) => locations === 0)
  const reasons = views.flatMap((view) => {
    const lacking = areas.filter((area) => area.locations > 0 && !has(area, view))
    const pairs = [view.vPart, view.hPart].map((key) => key.slice(1).toUpperCase()).join(' and ')
    const cases = [
      {
        own: lacking.filter(({ views }) => !views[view.key]),
        cause: `it needs the pairs ${pairs} (Tx first), which were not both measured`,
      },
      { own: lacking.filter(({ views }) => views[view.key]), cause: 'every XPR is infinite, from a power of zero' },
    ]
    return cases.flatMap(({ own, cause }) =>
      own.length > 0 ? `${view.label} is empty for ${someOf(own)}: ${cause}.` : [],
    )
  })
  if (uncounted.length > 0)
    reasons.unshift(`Empty for ${someOf(uncounted)}: every location is failed, partial or excluded.`)
  if (areas.length === 0) reasons.push('Empty: there are no results.')
  return reasons.length > 0 && absent(reasons.map((reason, at) => html`${at > 0 && html`<br>`}${reason}`))
}
