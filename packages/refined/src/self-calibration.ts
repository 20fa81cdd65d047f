// The sounder is calibrated on the paths themselves. A correction is made only if the paths agree on it:
// what one path alone asks for is more likely a neighbour that has not been found yet.
import type { Component, Model, PathResidual } from './model.ts'
import { energyOf } from './observations.ts'

/**
 * The least ratio of a step's square to its variance, which is about 1 by chance: an F test, whose limit falls as the
 * number of parameters grows. Once a correction has begun, its later steps need less. The values are empirical.
 */
const SIGNIFICANCE = { beamwidth: 12, ports: 3, drift: 2.2, begun: 1.3 }
/** A wider beam says nothing about the azimuth. */
export const WIDEST_BEAM_DEG = 180
/** The jackknife needs three paths when one is left out. */
const LEAST_PATHS = 4
/** Empirical, 20 dB: a weaker path's magnitudes are raised by the noise, which would widen the beam. */
const LEAST_ENERGY_OVER_RESIDUAL = 100

/** An offset under this share of the pulse's width leaves a model error under −30 dB, and is not worth a step. */
const LEAST_OFFSET = 0.02

/** One path's Gauss-Newton terms for some parameters, each taken by itself. */
interface NormalTerms {
  gradients: Float64Array
  curvatures: Float64Array
}

type AddTerms<C extends Component = Component> = (residual: PathResidual<C>, own: NormalTerms) => void

/** Each path's terms, weighted by the inverse of the residual around it, and their sum. */
function normalTerms<C extends Component>(residuals: PathResidual<C>[], size: number, addTerms: AddTerms<C>) {
  const sum: NormalTerms = { gradients: new Float64Array(size), curvatures: new Float64Array(size) }
  const byPath = residuals.map((residual) => {
    const own: NormalTerms = { gradients: new Float64Array(size), curvatures: new Float64Array(size) }
    addTerms(residual, own)
    for (let at = 0; at < size; at++) {
      own.gradients[at] /= residual.power
      own.curvatures[at] /= residual.power
      sum.gradients[at] += own.gradients[at]
      sum.curvatures[at] += own.curvatures[at]
    }
    return own
  })
  return { sum, byPath }
}

/** The joint step, if its square is `ratio` times its jackknife variance over the paths; else null. */
function significantStep<C extends Component>(
  residuals: PathResidual<C>[],
  size: number,
  ratio: number,
  addTerms: AddTerms<C>,
) {
  if (residuals.length < LEAST_PATHS) return null
  const { sum, byPath } = normalTerms(residuals, size, addTerms)
  const step = new Float64Array(size)
  let [signal, variance] = [0, 0]
  for (let at = 0; at < size; at++) {
    const others = byPath.map((own) => sum.curvatures[at] - own.curvatures[at])
    // A parameter that only one path sees cannot be told from that path.
    if (others.some((curvature) => curvature <= 0.02 * sum.curvatures[at])) continue
    step[at] = sum.gradients[at] / sum.curvatures[at]
    signal += sum.curvatures[at] * step[at] ** 2
    byPath.forEach((own, index) => {
      variance += sum.curvatures[at] * ((sum.gradients[at] - own.gradients[at]) / others[index] - step[at]) ** 2
    })
  }
  return signal > ratio * variance ? step : null
}

function realSum(products: Float64Array): number {
  let sum = 0
  for (let at = 0; at < products.length; at += 2) sum += products[at]
  return sum
}

/** A common factor or tilt of a polarization's ports cannot be told from the paths' own, so it stays. */
function calibratePorts(model: Model, residuals: PathResidual[]): boolean {
  const { ports } = model
  const { elements } = model.data
  if (elements < 3) return false
  const begun = ports.some((part, at) => part !== 1 - (at % 2))
  const ratio = begun ? SIGNIFICANCE.begun : SIGNIFICANCE.ports
  const step = significantStep(residuals, ports.length, ratio, (residual, { gradients, curvatures }) =>
    model.correlate(residual.path, 'weights', (products, _, rxPol, power, wave) => {
      for (let at = 0, port = 2 * rxPol * elements; at < products.length; at++, port++) {
        gradients[port] += products[at]
        curvatures[port] += wave
          ? energyOf(wave, at - (at % 2), 2)
          : (power * energyOf(ports, port - (port % 2), 2)) / elements
      }
    }),
  )
  if (!step) return false
  model.revise(() => {
    for (let at = 0; at < ports.length; at += 2) {
      const [re, im] = [ports[at], ports[at + 1]]
      ports[at] += re * step[at] - im * step[at + 1]
      ports[at + 1] += re * step[at + 1] + im * step[at]
    }
    for (const side of [ports.subarray(0, 2 * elements), ports.subarray(2 * elements)]) {
      const size = Math.sqrt(energyOf(side) / elements)
      side.set(side.map((part) => part / size))
    }
  })
  return true
}

/**
 * Where the snapshots' starts are known to jitter, each sweep's mean is off by about σ = jitter / √snapshots. That needs
 * no proof from the paths, so one path is enough. This is the most probable step under a normal prior with that σ.
 */
function jitterStep(model: Model, residuals: PathResidual[], addTerms: AddTerms): Float64Array | null {
  const variances = model.data.looks.flatMap(({ sweep }) => {
    const spreadTaps = sweep.steadiness?.startSpreadTaps ?? null
    return spreadTaps === null ? [] : [spreadTaps ** 2 / sweep.snapshots]
  })
  const leastTaps = LEAST_OFFSET * model.pulse.widthTaps
  const variance = variances.reduce((sum, one) => sum + one / variances.length, 0)
  if (variance < leastTaps ** 2) return null
  const { sum } = normalTerms(residuals, model.driftsTaps.length, addTerms)
  const step = sum.gradients.map((gradient, look) => gradient / (sum.curvatures[look] + 1 / (2 * variance)))
  return step.some((taps) => Math.abs(taps) > leastTaps) ? step : null
}

function calibrateDrift(model: Model, clear: PathResidual[], all: PathResidual[]): boolean {
  const { driftsTaps, window, pulse } = model
  if (driftsTaps.length === 1) return false
  const ratio = driftsTaps.some(Boolean) ? SIGNIFICANCE.begun : SIGNIFICANCE.drift
  const addTerms: AddTerms = (residual, { gradients, curvatures }) =>
    model.correlate(residual.path, 'slopes', (products, look, _, power) => {
      gradients[look] += realSum(products)
      curvatures[look] += power * window.slopeEnergy
    })
  const step = jitterStep(model, all, addTerms) ?? significantStep(clear, driftsTaps.length, ratio, addTerms)
  if (!step) return false
  model.revise(() => {
    const limit = pulse.widthTaps / 4
    driftsTaps.set(driftsTaps.map((taps, look) => taps + Math.max(-limit, Math.min(limit, step[look]))))
    const mean = driftsTaps.reduce((sum, taps) => sum + taps) / driftsTaps.length
    driftsTaps.set(driftsTaps.map((taps) => taps - mean))
    for (const path of model.components) path.delayTaps += mean
  })
  return true
}

/** The factor by which a change of the pattern multiplies a path's amplitude in a look. */
type GainRatio<C> = (path: C, look: number) => number

/** The Gauss-Newton step in one parameter of the pattern, which `nudged` moves by the given amount; 0 for none. */
export function beamStep<C extends Component>(
  model: Model,
  residuals: PathResidual<C>[],
  nudged: (by: number) => GainRatio<C>,
): number {
  const nudge = 0.01
  const ratioOf = nudged(nudge)
  const step = significantStep(residuals, 1, SIGNIFICANCE.beamwidth, ({ path }, { gradients, curvatures }) => {
    const terms: { slope: number; product: number; power: number }[] = []
    model.correlate(path, 'weights', (products, look, _, power) => {
      terms.push({ slope: Math.log(ratioOf(path, look)) / nudge, product: realSum(products), power })
    })
    // The path's own amplitude takes up the mean slope.
    const mean =
      terms.reduce((sum, term) => sum + term.slope * term.power, 0) / terms.reduce((sum, term) => sum + term.power, 0)
    if (terms.every(({ slope }) => Math.abs(slope - mean) < 1e-6)) return
    for (const { slope, product, power } of terms) {
      gradients[0] += (slope - mean) * product
      curvatures[0] += (slope - mean) ** 2 * power
    }
  })
  return step && Math.abs(step[0]) >= 0.002 ? Math.max(-0.3, Math.min(0.3, step[0])) : 0
}

/** One step on the ports' gains, the delay of each sweep and the beam. Returns whether any changed. */
export function calibrateSounder<C extends Component>(
  model: Model,
  residuals: PathResidual<C>[],
  calibrateBeam: (clear: PathResidual<C>[]) => boolean,
): boolean {
  const clear = residuals.filter(({ path, power }) => path.energy > LEAST_ENERGY_OVER_RESIDUAL * power)
  return [calibratePorts(model, clear), calibrateDrift(model, clear, residuals), calibrateBeam(clear)].includes(true)
}
