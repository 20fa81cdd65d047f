// The sounder is calibrated on the paths themselves. A correction is made only if the paths agree on it:
// what one path alone asks for is more likely a neighbour that has not been found yet.
import type { PathResidual } from '../model.ts'
import { energyOf } from '../observations.ts'
import type { PatternCorrection } from '../pattern.ts'
import type { Line, LineComponent } from './line.ts'

type Residual = PathResidual<LineComponent>

/**
 * The least ratio of a step's square to its variance, which is about 1 by chance: an F test, whose limit falls as the
 * number of parameters grows. Once a correction has begun, its later steps need less. The values are empirical.
 */
const SIGNIFICANCE = { beamwidth: 12, ports: 3, drift: 2.2, begun: 1.3 }
const WIDEST_BEAM_DEG = 180
const LEAST_PATHS = 4
/** A weaker path's magnitudes are raised by the noise, which would widen the beam. */
const LEAST_ENERGY_OVER_RESIDUAL = 100

/** One path's Gauss-Newton terms for some parameters, each taken by itself. */
interface NormalTerms {
  gradients: Float64Array
  curvatures: Float64Array
}

/** The joint step, if its square is `ratio` times its jackknife variance over the paths; else null. */
function significantStep(
  residuals: Residual[],
  size: number,
  ratio: number,
  addTerms: (residual: Residual, own: NormalTerms) => void,
) {
  if (residuals.length < LEAST_PATHS) return null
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

/** Calls `visit` for each channel in a path's main lobe with conj(path's wave) × residual, [element][re, im]. */
function correlate(
  model: Line,
  { path }: Residual,
  by: 'weights' | 'slopes',
  visit: (products: Float64Array, look: number, rxPol: number, power: number) => void,
): void {
  const { data, window, driftsTaps } = model
  const steering = model.steering(path)
  const products = new Float64Array(2 * data.elements)
  for (const look of data.looks) {
    if (path.mainGains[look.index] === 0) continue
    window.moveTo(path.delayTaps + driftsTaps[look.index])
    for (const { index, rxPol } of look.channels) {
      window.filter(window[by], index * products.length, products)
      const re = path.amplitudes[2 * index]
      const im = path.amplitudes[2 * index + 1]
      for (let at = 0, from = rxPol * products.length; at < products.length; at += 2, from += 2) {
        const waveRe = re * steering[from] - im * steering[from + 1]
        const waveIm = re * steering[from + 1] + im * steering[from]
        const productRe = products[at] * waveRe + products[at + 1] * waveIm
        products[at + 1] = products[at + 1] * waveRe - products[at] * waveIm
        products[at] = productRe
      }
      visit(products, look.index, rxPol, re * re + im * im)
    }
  }
}

const realSum = (products: Float64Array): number => products.reduce((sum, part, at) => (at % 2 ? sum : sum + part), 0)

/** A common factor or tilt of a polarization's ports cannot be told from the paths' own, so it stays. */
function calibratePorts(model: Line, residuals: Residual[]): boolean {
  const { ports } = model
  const { elements } = model.data
  if (elements < 3) return false
  const begun = ports.some((part, at) => part !== 1 - (at % 2))
  const ratio = begun ? SIGNIFICANCE.begun : SIGNIFICANCE.ports
  const step = significantStep(residuals, ports.length, ratio, (residual, { gradients, curvatures }) =>
    correlate(model, residual, 'weights', (products, _, rxPol, power) => {
      for (let at = 0, port = 2 * rxPol * elements; at < products.length; at++, port++) {
        gradients[port] += products[at]
        curvatures[port] += (power * energyOf(ports, port - (port % 2), 2)) / elements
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

function calibrateDrift(model: Line, residuals: Residual[]): boolean {
  const { driftsTaps, window, pulse } = model
  if (driftsTaps.length === 1) return false
  const ratio = driftsTaps.some(Boolean) ? SIGNIFICANCE.begun : SIGNIFICANCE.drift
  const step = significantStep(residuals, driftsTaps.length, ratio, (residual, { gradients, curvatures }) =>
    correlate(model, residual, 'slopes', (products, look, _, power) => {
      gradients[look] += realSum(products)
      curvatures[look] += power * window.slopeEnergy
    }),
  )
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

/** The Gauss-Newton step in one parameter of the pattern, which `nudged` moves by the given amount; 0 for none. */
function patternStep(model: Line, residuals: Residual[], nudged: (by: number) => Partial<PatternCorrection>) {
  const { pattern, data } = model
  const nudge = 0.01
  const other = pattern.corrected(nudged(nudge))
  const step = significantStep(residuals, 1, SIGNIFICANCE.beamwidth, (residual, { gradients, curvatures }) => {
    const { azimuthDeg, widening } = residual.path
    const elevationDeg = model.elevationDeg(residual.path)
    const terms: { slope: number; product: number; power: number }[] = []
    correlate(model, residual, 'weights', (products, look, _, power) => {
      const offsetDeg = azimuthDeg - data.looks[look].azimuthDeg
      const [before, after] = [pattern, other].map((one) => one.amplitude(offsetDeg, elevationDeg, widening))
      terms.push({ slope: Math.log(after / before) / nudge, product: realSum(products), power })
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

function calibrateBeamwidth(model: Line, residuals: Residual[]): boolean {
  const { pattern } = model
  const stretched = (by: number) => ({ stretch: pattern.correction.stretch * Math.exp(by) })
  const step = patternStep(model, residuals, stretched)
  if (step === 0 || (step > 0 && pattern.beamwidthDeg >= WIDEST_BEAM_DEG)) return false
  model.revise(() => {
    model.pattern = pattern.corrected(stretched(step))
  })
  return true
}

/** One step on the ports' gains, the delay of each sweep and the beamwidth. Returns whether any changed. */
export function calibrate(model: Line, residuals: Residual[]): boolean {
  const clear = residuals.filter(({ path, power }) => path.energy > LEAST_ENERGY_OVER_RESIDUAL * power)
  return [calibratePorts, calibrateDrift, calibrateBeamwidth].map((step) => step(model, clear)).includes(true)
}
