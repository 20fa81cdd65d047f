// Power against azimuth and delay, and against azimuth and elevation, from the beams that any sounder has.
import { directionOf, unitVector } from '@polarstream/array'
import type { SweepGrid } from '@polarstream/core'
import { BeamSearch } from './array-estimate.ts'

/** The rows of a still array's pictures. */
const STILL_STEP_DEG = 3

export interface BeamPictures {
  azimuthsDeg: number[]
  /** [azimuth][delay bin]: the power of the strongest beam at that azimuth. */
  azimuthDelay: Float64Array
  /** [azimuth][elevation from −90° to 90°], summed over the clusters; 0 where no beam looks. Empty without elevations. */
  azimuthElevation: Float64Array
}

/** `binTaps` has the tap that stands for each delay bin. */
export function beamPictures(grid: SweepGrid, binTaps: number[], clusterTaps: number[]): BeamPictures {
  const search = new BeamSearch(grid)
  const { scan, frames } = search
  const { view, beams, grid: directions } = search.beams
  const steered = view.hasAzimuth && !scan.turns
  const azimuthsDeg = steered
    ? Array.from({ length: 360 / STILL_STEP_DEG }, (_, row) => row * STILL_STEP_DEG)
    : scan.azimuthsDeg

  /** The pointing and the beam that look in a direction. */
  const lookAt = (row: number, elevationDeg: number) => {
    const gapDeg = (pointing: number) => Math.abs(scan.pointings[pointing].elevationDeg - elevationDeg)
    const pointing = columnOf[steered ? 0 : row].reduce((a, b) => (gapDeg(b) < gapDeg(a) ? b : a))
    if (!view.hasElevation && scan.tilts && gapDeg(pointing) > scan.elevationStepDeg / 2) return null
    const local = directionOf(frames[pointing].toLocal(unitVector({ azimuthDeg: azimuthsDeg[row], elevationDeg })))
    const beam = directions.nearest(view.towards(local.azimuthDeg, local.elevationDeg))
    return beam < 0 ? null : { pointing, beam }
  }
  const columnOf = scan.azimuthsDeg.map((_, column) => [...frames.keys()].filter((at) => scan.columns[at] === column))
  const hasElevation = view.hasElevation || scan.tilts
  const elevationsDeg = hasElevation ? Array.from({ length: 181 }, (_, bin) => bin - 90) : [0]
  const looks = azimuthsDeg.map((_, row) => elevationsDeg.map((elevationDeg) => lookAt(row, elevationDeg)))

  /** [azimuth][elevation], working out each beam once. */
  const powersAt = (tap: number): number[][] => {
    const powerOf = frames.map((_, pointing) => search.powerAt(pointing, tap))
    const known = new Float64Array(frames.length * beams.length).fill(-1)
    return looks.map((row) =>
      row.map((look) => {
        if (!look) return 0
        const at = look.pointing * beams.length + look.beam
        if (known[at] < 0) known[at] = powerOf[look.pointing](beams[look.beam])
        return known[at]
      }),
    )
  }

  const azimuthDelay = new Float64Array(azimuthsDeg.length * binTaps.length)
  binTaps.forEach((tap, bin) => {
    for (const [row, powers] of powersAt(tap).entries()) azimuthDelay[row * binTaps.length + bin] = Math.max(...powers)
  })
  const azimuthElevation = new Float64Array(hasElevation ? azimuthsDeg.length * elevationsDeg.length : 0)
  for (const tap of hasElevation ? clusterTaps : []) {
    for (const [at, power] of powersAt(tap).flat().entries()) azimuthElevation[at] += power
  }
  return { azimuthsDeg, azimuthDelay, azimuthElevation }
}
