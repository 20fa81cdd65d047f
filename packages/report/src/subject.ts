import type { Settings } from '@polarstream/core'
import { counted } from '@polarstream/core'
import type { StandingLocation } from '@polarstream/results'
import type { AreaResult, AreaXpr, Polarization } from '@polarstream/schemas'
import { VIEWS, type View } from '@polarstream/statistics'
import { absent, section } from './blocks.ts'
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
  /** Its number in the paper, such as "Fig. 3". */
  paper?: string
  body: Content
}

export const partSection = ({ id, title, paper, body }: Part): Content =>
  section(id, html`${title}${paper && html` <small>${paper} of the paper</small>`}`, body)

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

/** Marks simulated areas by name where they are listed among measured ones. */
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

/** Why areas lack a figure in views that they have. `has` tells whether one has it. */
export function whyEmpty(
  areas: AreaResult[],
  views: readonly View[],
  has: (area: AreaResult, view: View) => unknown,
): Content {
  const reasons = views.flatMap((view) => {
    const lacking = areas.filter((area) => area.views[view.key] && !has(area, view))
    return lacking.length > 0
      ? `${view.label} is empty for ${someOf(lacking)}: every XPR is infinite, because one power is zero.`
      : []
  })
  return reasons.length > 0 && absent(reasons.join(' '))
}

/** A line for each reason why areas lack whole views. */
export function missingViews(areas: AreaResult[]): string[] {
  if (areas.length === 0) return ['There are no results.']
  const uncounted = areas.filter(({ locations }) => locations === 0)
  const counting = areas.filter(({ locations }) => locations > 0)
  const viewless = counting.filter(({ views }) => VIEWS.every(({ key }) => !views[key]))
  const where = viewless.length < areas.length ? ` for ${someOf(viewless)}` : ''
  return [
    uncounted.length > 0 && `No figures for ${someOf(uncounted)}: every location is failed, partial or excluded.`,
    viewless.length > 0 &&
      `No polarization spread, profile or XPR${where}: they need two polarization pairs that share one end, such as VV and VH.`,
    ...VIEWS.map((view) => {
      const lacking = counting.filter((area) => !area.views[view.key] && !viewless.includes(area))
      const pairs = [view.vPart, view.hPart].map((key) => key.slice(1).toUpperCase()).join(' and ')
      return (
        lacking.length > 0 &&
        `${view.label} is empty for ${someOf(lacking)}: it needs the pairs ${pairs} (Tx first), which were not both measured.`
      )
    }),
  ].filter((line) => line !== false)
}
