// What a reader must know before quoting an area's figures.
import type { Settings } from '@polarstream/core'
import type { AreaResult, AreaView, Polarization } from '@polarstream/schemas'
import { MIN_INTERVAL_LOCATIONS, MIN_RESAMPLES } from './bootstrap.ts'
import { type LocationSample, NEAR_XPD_DB } from './location-sample.ts'
import { MAX_DECAY_DEG, MIN_DECAY_DEG } from './ppp-fit.ts'
import { VIEWS } from './views.ts'

type Samples = readonly LocationSample[]
type Figures = Pick<AreaResult, 'views' | 'xprTxV' | 'xprTxH' | 'xpdDb' | 'carrierHz'>

function locationNotes(samples: Samples): string[] {
  const counts = new Map<string, number>()
  for (const sample of samples) for (const note of sample.notes) counts.set(note, (counts.get(note) ?? 0) + 1)
  return [...counts].map(([note, count]) =>
    count < samples.length ? `At ${count} of ${samples.length} locations: ${note}` : note,
  )
}

function fitNotes(name: string, view: AreaView | null): string[] {
  if (view?.fit.a === 0) return [`The ${name} profile has no peak at its centre: a is 0, and b is undefined.`]
  const limitDeg = [MIN_DECAY_DEG, MAX_DECAY_DEG].find((endDeg) => view && Math.abs(view.fit.bDeg / endDeg - 1) < 1e-5)
  return limitDeg
    ? [`The ${name} fit stops at the limit b = ${limitDeg} degrees; the model may not suit the profile.`]
    : []
}

function xprNotes(samples: Samples, txPol: Polarization, figures: Figures): string[] {
  const xpr = txPol === 'V' ? figures.xprTxV : figures.xprTxH
  if (!xpr) return []
  let [paths, defined, unfit] = [0, 0, 0]
  for (const { pathXpr } of samples) {
    paths += pathXpr[txPol].paths
    defined += pathXpr[txPol].valuesDb.length
    unfit += pathXpr[txPol].unfit
  }
  const notes: string[] = []
  if (unfit > 0) {
    notes.push(
      `${unfit} of ${paths} paths have an infinite XPR, from a power of zero. They count in the median, but not in the mean or σ.`,
    )
  }
  if (defined < paths) notes.push(`${paths - defined} of ${paths} paths have no power, and so no XPR.`)
  if (!xpr.censored) notes.push('Too few paths have distinct, measured XPRs for their mean and σ.')
  if (xpr.nearXpdShare !== null && xpr.nearXpdShare >= 0.05) {
    notes.push(
      `${Math.round(100 * xpr.nearXpdShare)}% of the path XPRs are above, or within ${NEAR_XPD_DB} dB of, the antennas' XPD (${figures.xpdDb} dB), and may be higher in the channel.`,
    )
  }
  return notes.map((note) => `Tx ${txPol}: ${note}`)
}

function zeroSpreadNotes(samples: Samples): string[] {
  const keys = { delay: 'delaySpreadNs', azimuth: 'azimuthSpreadDeg', elevation: 'elevationSpreadDeg' } as const
  return Object.entries(keys).flatMap(([name, key]) => {
    const zeros = samples.filter(({ figures }) => figures[key] === 0).length
    return zeros > 0
      ? [
          `The ${name} spread is 0 at ${zeros} of ${samples.length} locations, which the mean and σ of its logarithm leave out.`,
        ]
      : []
  })
}

export function areaNotes(samples: Samples, figures: Figures, settings: Settings): string[] {
  if (samples.length === 0) return ['No location counts, so every figure is empty.']
  const notes = [
    ...locationNotes(samples),
    ...VIEWS.flatMap(({ key, name }) => fitNotes(name, figures.views[key])),
    ...xprNotes(samples, 'V', figures),
    ...xprNotes(samples, 'H', figures),
    ...zeroSpreadNotes(samples),
  ]
  if (settings.polarizedAngle === 'tilt') {
    notes.unshift(
      "Polarized angles are the physical tilt, atan √(H/V): spreads and fits do not compare with the paper's.",
    )
  }
  if (figures.carrierHz === null) {
    notes.push('The locations have no one known carrier frequency, so the 3GPP values that depend on it are empty.')
  }
  if (settings.bootstrapResamples < MIN_RESAMPLES) {
    notes.push(`There are no intervals: bootstrapResamples is under ${MIN_RESAMPLES}.`)
  } else if (samples.length < MIN_INTERVAL_LOCATIONS) notes.push(`Intervals need ${MIN_INTERVAL_LOCATIONS} locations.`)
  return notes
}
