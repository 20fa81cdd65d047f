// With a wrong beamwidth, the first fit splits each path in two, and the pairs then hide the error from self-calibration.
// So the width is first read off the scan itself, from how the strongest peaks fall to the pointings beside them.
import { ArrayModel, assumedAntenna, type Scan } from '@polarstream/array'
import { RAD_PER_DEG, toDb } from '@polarstream/core'
import type { Recording } from '@polarstream/schemas'
import { quantile } from '../noise.ts'
import { energyOf, type Observations } from '../observations.ts'

/** The strongest peaks are looked at. A stated width is changed only on the word of several. */
const PEAKS = { most: 9, leastAgainstStated: 3 }
/** A pointing beside a peak must have this many times the median pointing's power, or the floor would widen the beam. */
const LEAST_OVER_FLOOR = 2
/** A stated width that is this near to the measured one is left to self-calibration. */
const TOLERANCE = 0.1

interface Peak {
  pointing: number
  /** [pointing]: the powers at the peak's tap. */
  powers: Float64Array
}

function strongestPeaks({ samples, taps, looks, channelCount, elements }: Observations, scan: Scan): Peak[] {
  const powersAt = (tap: number) => {
    const powers = new Float64Array(scan.pointings.length)
    for (const { pointing, channels } of looks)
      powers[pointing] += energyOf(
        samples,
        2 * elements * (tap * channelCount + channels[0].index),
        2 * elements * channels.length,
      )
    return powers
  }
  const best = scan.pointings.map(
    (_, pointing): Peak => ({ pointing, powers: new Float64Array(scan.pointings.length) }),
  )
  for (let tap = 0; tap < taps; tap++) {
    const powers = powersAt(tap)
    for (const peak of best) if (powers[peak.pointing] > peak.powers[peak.pointing]) peak.powers = powers
  }
  return best
    .filter(({ pointing, powers }) => scan.neighboursOf(pointing).every((other) => powers[other] < powers[pointing]))
    .sort((a, b) => b.powers[b.pointing] - a.powers[a.pointing])
    .slice(0, PEAKS.most)
}

/** The parabola −12(x / width)² in dB has the second difference −24(step / width)². */
function widthsDeg(peaks: Peak[], scan: Scan, along: 'azimuthDeg' | 'elevationDeg'): number[] {
  const shared = along === 'azimuthDeg' ? 'elevationDeg' : 'azimuthDeg'
  return peaks.flatMap(({ pointing, powers }) => {
    const own = scan.pointings[pointing]
    const sides = scan.neighboursOf(pointing).filter((other) => scan.pointings[other][shared] === own[shared])
    if (sides.length !== 2 || sides.some((side) => powers[side] <= LEAST_OVER_FLOOR * quantile(powers, 0.5))) return []
    const stepDeg =
      along === 'azimuthDeg' ? scan.azimuthStepDeg * Math.cos(own.elevationDeg * RAD_PER_DEG) : scan.elevationStepDeg
    const fallDb = sides.reduce((sum, side) => sum + toDb(powers[pointing] / powers[side]), 0)
    return [Math.min(180, stepDeg * Math.sqrt(24 / fallDb))]
  })
}

/** The array as described, with the beamwidths that its scan shows. */
export function startingArray(recording: Recording, data: Observations): ArrayModel {
  const stated = new ArrayModel(recording)
  const { scan } = stated
  const antenna = assumedAntenna(recording)
  if (!antenna || stated.hasMeasuredPattern || stated.facesSeveralWays || scan.pointings.length === 1) return stated
  const peaks = strongestPeaks(data, scan)
  const hasBeam = peaks.some(({ pointing, powers }) => powers[pointing] > LEAST_OVER_FLOOR * quantile(powers, 0.5))
  // An array tells directions by itself, so its elements may well be isotropic.
  if (!stated.hasPattern && data.elements > 1 && !hasBeam) return stated

  const widthDeg = (along: 'azimuthDeg' | 'elevationDeg', givenDeg: number) => {
    const measured = widthsDeg(peaks, scan, along)
    if (measured.length < (stated.hasPattern ? PEAKS.leastAgainstStated : 1)) return givenDeg
    const [lowDeg, middleDeg] = [0.25, 0.5].map((share) => quantile(measured, share))
    // A cluster of paths looks like a wider beam, so that needs the word of more peaks than a narrower one does.
    const differs = middleDeg < (1 - TOLERANCE) * givenDeg || lowDeg > (1 + TOLERANCE) * givenDeg
    return differs || !stated.hasPattern ? middleDeg : givenDeg
  }
  return new ArrayModel(recording, {
    ...antenna,
    azimuthBeamwidthDeg: widthDeg('azimuthDeg', antenna.azimuthBeamwidthDeg),
    elevationBeamwidthDeg: widthDeg('elevationDeg', antenna.elevationBeamwidthDeg),
  })
}
