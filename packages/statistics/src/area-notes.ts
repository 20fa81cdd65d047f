// What a reader must know before quoting an area's figures.
import type { Settings } from '@polarstream/core'
import type { AreaResult, AreaView, Polarization } from '@polarstream/schemas'
import { MIN_INTERVAL_LOCATIONS, MIN_RESAMPLES } from './bootstrap.ts'
import { leakageNotes } from './leakage.ts'
import { NEAR_XPD_DB } from './path-xpr-sample.ts'
import { MAX_DECAY_DEG, MIN_DECAY_DEG } from './ppp-fit.ts'
import type { Sample } from './sample.ts'
import { VIEWS } from './views.ts'

/** Under this, the coverage benchmark finds the intervals of b and c short of their 95%. */
const TRUSTED_LOCATIONS = 10

const UNMEASURABLE_XPR_DB = 100

type Figures = Pick<AreaResult, 'views' | 'xprTxV' | 'xprTxH' | 'xpdDb' | 'carrierHz'>

function locationNotes(whole: Sample): string[] {
  const counts = new Map<string, number>()
  for (const note of whole.notes) counts.set(note, (counts.get(note) ?? 0) + 1)
  return [...counts].map(([note, count]) =>
    count < whole.locations ? `At ${count} of ${whole.locations} locations: ${note}` : note,
  )
}

function fitNotes(name: string, view: AreaView | null): string[] {
  if (view?.fit.a === 0) return [`The ${name} profile has no peak at its centre: a is 0, and b is undefined.`]
  const limitDeg = [MIN_DECAY_DEG, MAX_DECAY_DEG].find((endDeg) => view && Math.abs(view.fit.bDeg / endDeg - 1) < 1e-5)
  return limitDeg
    ? [`The ${name} fit stops at the limit b = ${limitDeg} degrees; the model may not suit the profile.`]
    : []
}

function xprNotes(whole: Sample, txPol: Polarization, figures: Figures): string[] {
  const xpr = txPol === 'V' ? figures.xprTxV : figures.xprTxH
  if (!xpr) return []
  const { paths, unfit, valuesDb } = whole.pathXpr[txPol]
  const defined = valuesDb.length
  const notes: string[] = []
  if (unfit > 0) {
    notes.push(
      `${unfit} of ${paths} paths have an infinite XPR, because one of their powers is zero. They count in the median, but not in the mean or σ.`,
    )
  }
  if (xpr.pathDb?.quantiles.some((xprDb) => Math.abs(xprDb) > UNMEASURABLE_XPR_DB)) {
    notes.push(
      `Some path XPRs lie beyond ±${UNMEASURABLE_XPR_DB} dB. This happens when a ray tracer writes a rounding error instead of zero. They distort the mean and σ, so use the median.`,
    )
  }
  if (defined < paths) notes.push(`${paths - defined} of ${paths} paths have no power, and so no XPR.`)
  if (!xpr.censored) notes.push('Too few paths have distinct, measured XPRs to compute their mean and σ.')
  if (xpr.nearXpdShare !== null && xpr.nearXpdShare >= 0.05) {
    notes.push(
      `${Math.round(100 * xpr.nearXpdShare)}% of the path XPRs are above, or within ${NEAR_XPD_DB} dB of, the antennas' XPD (${figures.xpdDb} dB), and may be higher in the channel.`,
    )
  }
  return notes.map((note) => `Tx ${txPol}: ${note}`)
}

function zeroSpreadNotes(whole: Sample): string[] {
  const keys = { delay: 'lgDelay', azimuth: 'lgAzimuth', elevation: 'lgElevation' } as const
  return Object.entries(keys).flatMap(([name, key]) => {
    const zeros = whole.values[key].filter((lg) => lg === -Infinity).length
    return zeros > 0
      ? [
          `The ${name} spread is 0 at ${zeros} of ${whole.locations} locations. They are left out of the mean and σ of its logarithm.`,
        ]
      : []
  })
}

export function areaNotes(whole: Sample, figures: Figures, settings: Settings): string[] {
  if (whole.locations === 0) return ['No location counts, so every figure is empty.']
  const notes = [
    ...locationNotes(whole),
    ...VIEWS.flatMap(({ key, name }) => fitNotes(name, figures.views[key])),
    ...leakageNotes(figures),
    ...xprNotes(whole, 'V', figures),
    ...xprNotes(whole, 'H', figures),
    ...zeroSpreadNotes(whole),
  ]
  if (settings.polarizedAngle === 'tilt') {
    notes.unshift(
      "Polarized angles are the physical tilt, atan √(H/V): spreads and fits are not comparable with the paper's.",
    )
  }
  if (figures.carrierHz === null) {
    notes.push(
      'The carrier frequency is unknown or differs between the locations, so the 3GPP values that depend on it are empty.',
    )
  }
  if (settings.bootstrapResamples < MIN_RESAMPLES) {
    notes.push(`There are no intervals: bootstrapResamples is under ${MIN_RESAMPLES}.`)
  } else if (whole.locations < MIN_INTERVAL_LOCATIONS) {
    notes.push(`Intervals need ${MIN_INTERVAL_LOCATIONS} locations.`)
  } else if (whole.locations < TRUSTED_LOCATIONS && Object.values(figures.views).some(Boolean)) {
    notes.push(
      `With fewer than ${TRUSTED_LOCATIONS} locations the intervals are rough, and those of b and c may be too narrow.`,
    )
  }
  return notes
}
