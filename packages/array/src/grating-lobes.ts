import { added, lengthOf, scaled, type Vector } from './direction.ts'
import type { ArrayModel } from './model.ts'

/** Two directions whose responses correlate by more than this differ by less than the errors of a real array. */
const TWIN_CORRELATION = 0.97
/** At half a wavelength only the two ends of the axis are twins, a shift of 2, and that is no grating lobe. */
const LONGEST_SHIFT = 1.99

function climb(model: ArrayModel, start: Vector, firstStep: number): Vector {
  let best = start
  for (let step = firstStep; step > 1e-5; ) {
    const trials = model.aperture.axes.flatMap((axis) => [added(best, axis, step), added(best, axis, -step)])
    const height = model.correlationAt(best)
    const better = trials.find((trial) => model.correlationAt(trial) > height)
    if (better) best = better
    else step /= 2
  }
  return best
}

/** The shifts of a direction, along the axes of a line or a plane, that leave the response the same. Shortest first. */
export function gratingShifts(model: ArrayModel): Vector[] {
  const { aperture } = model
  const { axes } = aperture
  if (axes.length === 0 || axes.length === 3) return []
  // Half a step on both axes costs a peak a quarter of its height.
  const steps = axes.map((axis) => 1 / (2 * Math.PI * aperture.spreadAlong(axis)))
  const [across, along] = [0, 1].map((axis) => (axis < axes.length ? Math.ceil(2 / steps[axis]) : 0))
  const few = Math.ceil(aperture.offsets.length / 12)
  const shifts: Vector[] = []
  for (let i = 0; i <= across; i++) {
    for (let j = -along; j <= along; j++) {
      const start = added(scaled(axes[0], i * steps[0]), axes[1] ?? axes[0], j * (steps[1] ?? 0))
      // A dozen elements rule out most shifts at once.
      if (model.correlationAt(start, few) < 0.5 || model.correlationAt(start) < 0.7) continue
      const shift = climb(model, start, Math.min(...steps) / 2)
      const isNew = [scaled(shift, 0), ...shifts].every((known) => lengthOf(added(known, shift, -1)) > steps[0] / 2)
      if (isNew && lengthOf(shift) < LONGEST_SHIFT && model.correlationAt(shift) > TWIN_CORRELATION)
        shifts.push(shift, scaled(shift, -1))
    }
  }
  return shifts.sort((a, b) => lengthOf(a) - lengthOf(b))
}
