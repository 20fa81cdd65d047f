// How often intervals hold the truth. The population is a large pool of locations, and its own figures are the truth.
import { type Random, resolveSettings } from '@polarstream/core'
import type { Interval, Path } from '@polarstream/schemas'
import { type AreaFigures, areaFigures } from '../area-figures.ts'
import { AreaSamples } from '../area-samples.ts'
import { locationSample } from '../sample.ts'
import { VIEWS } from '../views.ts'
import { resultOf } from './locations.ts'

type Estimate = [figure: string, value: number | undefined, interval: Interval | null | undefined]

function estimates(area: AreaFigures): Estimate[] {
  const views = VIEWS.map(({ key }) => area.views[key])
  const xprs = [area.xprTxV, area.xprTxH]
  const spreads = [area.lgDelaySpread, area.lgAzimuthSpread, area.lgElevationSpread]
  return [
    ...views.map((view): Estimate => ['spread', view?.spreadDeg.mean, view?.spreadDeg.meanInterval]),
    ...views.map((view): Estimate => ['b', view?.fit.bDeg, view?.fit.bInterval]),
    ...views.map((view): Estimate => ['c', view?.fit.c, view?.fit.cInterval]),
    ...xprs.map((xpr): Estimate => ['narrowband XPR', xpr?.narrowbandDb?.mean, xpr?.narrowbandDb?.meanInterval]),
    ...xprs.map((xpr): Estimate => ['path XPR', xpr?.censored?.meanDb, xpr?.censored?.meanInterval]),
    ...xprs.map((xpr): Estimate => ['path XPR σ', xpr?.censored?.sigmaDb, xpr?.censored?.sigmaInterval]),
    ...spreads.map((spread): Estimate => ['lg spreads', spread?.mean, spread?.meanInterval]),
  ]
}

/** For each figure, over its views, the share of areas whose interval holds the truth. A missing interval is a miss. */
export function coverage(pool: Path[][], locations: number, areas: number, random: Random): Record<string, number> {
  const settings = resolveSettings()
  const samples = pool.map((paths) => locationSample(resultOf('L', paths), 'power'))
  const truths = estimates(areaFigures(samples, settings, { intervals: false }))
  const hits: Record<string, boolean[]> = Object.fromEntries(truths.map(([figure]) => [figure, []]))
  for (let area = 0; area < areas; area++) {
    const drawn = new AreaSamples()
    for (let i = 0; i < locations; i++) drawn.set(`L${i}`, samples[random.index(samples.length)])
    estimates(areaFigures(drawn.units(), settings, { intervals: true })).forEach(([figure, , interval], i) => {
      const truth = truths[i][1] as number
      hits[figure].push(Boolean(interval && interval.low <= truth && truth <= interval.high))
    })
  }
  return Object.fromEntries(
    Object.entries(hits).map(([figure, all]) => [figure, all.filter(Boolean).length / all.length]),
  )
}
