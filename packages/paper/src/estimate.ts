// Steps 4 to 7 of the method (Imai and Kitao 2013, §3.3): from clusters to paths.
import { hasLineBeams } from '@polarstream/array'
import { EMPTY_PATH, type Estimate, powerKey, rxPolsOf, type Settings, type SweepGrid } from '@polarstream/core'
import type { Path, Sweep } from '@polarstream/schemas'
import { arrayPaths } from './array-estimate.ts'
import { Beamformer, elevationDegOf } from './beamformer.ts'
import type { DelayProfiles } from './delay-profiles.ts'
import { peaksOf, withinRange } from './peaks.ts'

/** [azimuth][pass] */
export function sweepsByAzimuth(grid: SweepGrid): (Sweep | null)[][] {
  return grid.layout.azimuthsDeg.map((_, azimuth) => grid.sweeps.map((pass) => pass[azimuth]))
}

function linePaths(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Path[] {
  const { layout, sounder } = grid
  const beamformer = new Beamformer(grid)
  const byAzimuth = sweepsByAzimuth(grid)
  const hasElevation = layout.elements > 1

  const elevationBins = (lags: Float64Array) => {
    // One element's beam is its delay profile, the same in every direction.
    if (!hasElevation) return [0]
    const beam = beamformer.powers(lags)
    // ±90° is never a peak, because both ends are the same beam at a spacing of half a wavelength.
    return withinRange(beam, peaksOf(beam, 'closed'), settings.elevationRangeDb)
  }

  const pathAt = (tap: number, azimuth: number, bin: number) => {
    const path: Path = {
      ...EMPTY_PATH,
      delayNs: (tap * 1e9) / sounder.sampleRateHz,
      azimuthDeg: layout.azimuthsDeg[azimuth],
      elevationDeg: hasElevation ? elevationDegOf(bin) : null,
    }
    byAzimuth[azimuth].forEach((sweep) => {
      if (!sweep) return
      rxPolsOf(sweep.rxPols).forEach((rxPol, rx) => {
        path[powerKey(sweep.txPol, rxPol)] = beamformer.powerAt(beamformer.lagsOf([sweep], [tap], rx), bin)
      })
    })
    return path
  }

  return profiles.clusterTaps.flatMap((tap) => {
    const lagsAt = (azimuth: number) => beamformer.lagsOf(byAzimuth[azimuth], [tap])
    const overAzimuth = new Float64Array(byAzimuth.map((_, azimuth) => beamformer.powerOverElevations(lagsAt(azimuth))))
    const peaks = peaksOf(overAzimuth, layout.fullCircle ? 'circular' : 'open')
    return withinRange(overAzimuth, peaks, settings.azimuthRangeDb).flatMap((azimuth) =>
      elevationBins(lagsAt(azimuth)).map((bin) => pathAt(tap, azimuth, bin)),
    )
  })
}

export function estimatePaper(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Estimate {
  const paths = (hasLineBeams(grid) ? linePaths : arrayPaths)(grid, profiles, settings)
  return { paths, findings: [], notes: [], unexplainedPowerShare: null }
}
