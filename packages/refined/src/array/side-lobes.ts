// A strong path traces the antenna's pattern as the scan passes over it. Side lobes show on both sides of every such path,
// and a real neighbour only on one side of one. So the lower side of each path, and the upper quartile over paths, leave the pattern.
import { quantile } from '../noise.ts'
import { energyOf } from '../observations.ts'
import type { GeneralArray, GeneralComponent } from './general-array.ts'
import { PATTERN_SLACK } from './scan-beam.ts'

/** The first side lobes lie this many beamwidths from the peak. */
const NEAR_LOBES = { from: 1.2, to: 3.5 }
const MOST_PATHS = 5

/** The highest side lobes that one path shows beyond the stated pattern, as a share of a uniform aperture's. */
function levelOf(model: GeneralArray, path: GeneralComponent): number {
  const { array, beam, data } = model
  const energies = new Float64Array(array.frames.length)
  for (const look of data.looks) energies[look.pointing] += energyOf(model.partOf(path.waves, look))
  const gainAt = (pointing: number) => array.gain(pointing, path.direction) / beam.peakGain
  const peakEnergy = energies[path.pointing] / gainAt(path.pointing) ** 2
  // [axis][side]; NaN for a side that the scan does not reach.
  const highest = [NaN, NaN, NaN, NaN]
  energies.forEach((energy, pointing) => {
    const offsets = beam.offsetsIn(array.frames[pointing], path.direction)
    const axis = Math.abs(offsets[0]) > Math.abs(offsets[1]) ? 0 : 1
    if (Math.abs(offsets[axis]) < NEAR_LOBES.from || Math.abs(offsets[axis]) > NEAR_LOBES.to) return
    const amplitude = Math.sqrt(energy / peakEnergy)
    const level = amplitude > PATTERN_SLACK * gainAt(pointing) ? amplitude / beam.apertureLobes(offsets) : 0
    const side = 2 * axis + (offsets[axis] > 0 ? 1 : 0)
    highest[side] = Math.max(highest[side] || 0, level)
  })
  const ofAxis = (axis: number) => highest.slice(2 * axis, 2 * axis + 2).filter((level) => level >= 0)
  return Math.max(0, ...[0, 1].map(ofAxis).flatMap((sides) => (sides.length > 0 ? [Math.min(...sides)] : [])))
}

/** The first paths were fitted with the highest side lobes that an antenna can have. Returns whether less will do. */
export function learnSideLobes(model: GeneralArray): boolean {
  // Once the level is lower, the fitted paths can no longer show a higher one.
  if (model.array.frames.length === 1 || model.sideLobeLevel < 1) return false
  const strongest = model.components.toSorted((a, b) => b.energy - a.energy).slice(0, MOST_PATHS)
  const levels = strongest.map((path) => levelOf(model, path))
  // The pointings meet a lobe beside its top, hence the slack.
  model.sideLobeLevel = Math.min(1, PATTERN_SLACK * quantile(levels, 0.75))
  return model.sideLobeLevel < 1
}
