// Beams that overlap see one path several times. A weighted sum over the pointings counts it once.
import type { Antenna, Recording } from '@polarstream/schemas'
import { unitVector, type Vector } from './direction.ts'
import { ArrayModel } from './model.ts'
import { Scan } from './scan.ts'

/** For a scanning antenna that is not described. */
const ASSUMED_FLOOR_DB = -20
/** More rounds would make the sum flatter inside the scan, but raise the weights at its edges without end. */
const ROUNDS = 3

/**
 * The stated beamwidths. A scan that states no pattern is taken to have a beam two steps wide, as in the paper, and
 * flat along an angle that it does not scan. A still array that states none has isotropic elements.
 */
export function assumedAntenna({ sounder, layout }: Recording): Antenna | null {
  if (sounder.antenna || layout.azimuthsDeg.length === 1) return sounder.antenna
  const { azimuthStepDeg, elevationStepDeg } = new Scan(layout)
  const widthDeg = (stepDeg: number) => (stepDeg === Infinity ? Infinity : Math.min(90, Math.max(10, 2 * stepDeg)))
  return {
    azimuthBeamwidthDeg: widthDeg(azimuthStepDeg),
    elevationBeamwidthDeg: widthDeg(elevationStepDeg),
    floorDb: ASSUMED_FLOOR_DB,
  }
}

/** Directions that stand for the part of the sphere that is nearest to a pointing. */
function samplesAround({ scan, facesSeveralWays }: ArrayModel, pointing: number): Vector[] {
  const { azimuthDeg, elevationDeg } = scan.pointings[pointing]
  const quarters = (stepDeg: number) => (stepDeg === Infinity ? [0] : [-stepDeg / 4, stepDeg / 4])
  const allRound = Array.from({ length: 36 }, (_, step) => 10 * step)
  return (facesSeveralWays && !scan.turns ? allRound : quarters(scan.azimuthStepDeg)).flatMap((acrossDeg) =>
    quarters(scan.elevationStepDeg).map((upDeg) =>
      unitVector({ azimuthDeg: azimuthDeg + acrossDeg, elevationDeg: elevationDeg + upDeg }),
    ),
  )
}

/**
 * A weight w for each pointing s, such that Σ w(s)·G(s, u) is near 1 for every direction u within the scan. G is the
 * power gain of the mean element, with its peak at 1. So Σ w(s)·P(s) is the power that an isotropic antenna of the same
 * peak gain would receive, however the beams overlap; near the zenith they all do.
 */
export function overlapWeights(
  recording: Recording,
  model = new ArrayModel(recording, assumedAntenna(recording)),
): number[] {
  const { pointings, elevationsDeg } = model.scan
  // The pointings of one tilt share a weight, that of the middle one, so the ends of a sector count for no more.
  const rows = elevationsDeg.map((deg) => [...pointings.keys()].filter((at) => pointings[at].elevationDeg === deg))
  // [row][other row]: the summed gain of the other row's pointings for the directions near the middle of the first.
  const gains = rows.map((row) => {
    const samples = samplesAround(model, row[row.length >> 1])
    const meanGain = (pointing: number) =>
      samples.reduce((sum, sample) => sum + model.gain(pointing, sample) ** 2, 0) / samples.length
    return rows.map((other) => other.reduce((sum, pointing) => sum + meanGain(pointing), 0))
  })
  let weights = rows.map(() => 1)
  for (let round = 0; round < ROUNDS; round++) {
    const earlier = weights
    weights = gains.map((row, at) => earlier[at] / row.reduce((sum, gain, other) => sum + gain * earlier[other], 0))
  }
  return pointings.map(({ elevationDeg }) => weights[elevationsDeg.indexOf(elevationDeg)])
}
