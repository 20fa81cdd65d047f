// Figs. 6 and 8.
import type { Settings } from '@polarstream/core'
import { mayBeLeakage } from '@polarstream/results'
import type { AreaResult, AreaView } from '@polarstream/schemas'
import { fittedPower, PPP_STEP_DEG, PUBLISHED_FITS, VIEWS, type View } from '@polarstream/statistics'
import { caption, figures } from './blocks.ts'
import type { Axis, Chart, Line } from './chart.ts'
import { fixed, rounded } from './format.ts'
import type { Content } from './html.ts'
import { labelsOf, type Part, type Subject } from './subject.ts'

const FLOOR = 1e-3
const DECIMALS = 4
/** The colour against which the fits stand out, in greyscale too. */
const PALE = 5

function fitLine(fit: Parameters<typeof fittedPower>[0], { centreDeg }: View, label: string, tone: Line['tone']): Line {
  // Closer together at the centre, where a narrow peak falls fast.
  const x = Array.from({ length: 61 }, (_, at) => rounded(Math.abs(centreDeg - 90 * (at / 60) ** 2), 3))
  const y = x.map((angleDeg) => Math.max(FLOOR / 2, rounded(fittedPower(fit, centreDeg, angleDeg), DECIMALS + 2)))
  return { kind: 'line', label, tone, x, y }
}

function profileLine({ ppp }: AreaView, least: number, look: Pick<Line, 'tone' | 'label'>): Line {
  const y = ppp.map((power) => Math.max(least, rounded(power, DECIMALS)))
  return { kind: 'line', ...look, thin: true, x: { first: 0, step: PPP_STEP_DEG }, y }
}

type Draw = (own: AreaView, view: View) => Pick<Chart, 'y' | 'marks'>

/** No chart if the area lacks the view. */
function panel(
  { area, views, simulated }: AreaResult,
  view: View,
  settings: Settings,
  file: string,
  draw: Draw,
): Chart[] {
  const label = settings.polarizedAngle === 'tilt' ? 'Tilt angle θ (°)' : 'Rotational polarized angle θ (°)'
  const x: Axis = { label, domain: [0, 90], ticks: [0, 15, 30, 45, 60, 75, 90] }
  const own = views[view.key]
  const names = { file: `${file} ${view.name} ${area}`, title: `${view.label}, ${area}` }
  return own ? [{ ...names, labels: labelsOf([{ simulated }], settings), x, ...draw(own, view) }] : []
}

/** A row of four views for each area. */
function rowsOf({ areas }: Subject, chartOf: (area: AreaResult, view: View) => Chart[]): Content {
  return areas.map((area) => {
    const charts = VIEWS.flatMap((view) => chartOf(area, view))
    return figures(charts, charts.length > 2 ? 4 : 2)
  })
}

export function profiles(subject: Subject): Part {
  const text = "Each path's share of its location's power, summed over 1° in steps of 0.1°, and divided by the maximum."
  const drawn = rowsOf(subject, (area, view) =>
    panel(area, view, subject.settings, 'fig 6 profile', (own) => ({
      y: { label: 'Normalized power', domain: [0, 1.02] },
      marks: [profileLine(own, 0, { tone: 0 })],
    })),
  )
  const title = 'Power polarization profile, on a linear scale'
  return { id: 'fig-6', name: 'Linear profile', title, paper: 'Fig. 6', body: [caption(text), drawn] }
}

export const FIT_CAPTION =
  'The profile shows how the power is spread over the polarized angle, from 0° (vertical) to 90° (horizontal). ' +
  'The fit is a·exp(−|θ − m|/b) + c (Eq. 8), by least squares on the linear values. The published fit is that of Aoyama.'

export function fitChart(area: AreaResult, view: View, settings: Settings): Chart[] {
  return panel(area, view, settings, 'fig 8 fit', (own) => {
    const published = PUBLISHED_FITS[view.key]
    const leakage = mayBeLeakage(own) ? ' (may be antenna leakage)' : ''
    const label = own.fit.a > 0 ? `Fit, b = ${fixed(own.fit.bDeg, 2)}°${leakage}` : 'Fit, no peak'
    return {
      y: { label: 'Normalized power', log: true, domain: [FLOOR, 1.6], ticks: [0.001, 0.01, 0.1, 1] },
      marks: [
        profileLine(own, FLOOR / 2, { tone: PALE, label: 'Profile' }),
        fitLine(own.fit, view, label, 'ink'),
        fitLine(published, view, `Published fit, b = ${fixed(published.bDeg, 1)}°`, 'reference'),
      ],
    }
  })
}

export function profileFits(subject: Subject): Part {
  const drawn = rowsOf(subject, (area, view) => fitChart(area, view, subject.settings))
  const title = 'Power polarization profile with its fit'
  return { id: 'fig-8', name: 'Profile and fit', title, paper: 'Fig. 8', body: [caption(FIT_CAPTION), drawn] }
}
