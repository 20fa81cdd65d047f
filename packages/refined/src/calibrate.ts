// The sounder is calibrated on the paths themselves. A correction is made only if the paths agree on it:
// what one path alone asks for is more likely a neighbour that has not been found yet.
import type { Model } from './model.ts'
import type { Witness } from './model-error.ts'
import { energyOf } from './observations.ts'

/**
 * The least ratio of a step's square to its variance, which is about 1 by chance. Fewer parameters need more; a
 * correction that has begun goes on at less.
 */
const SIGNIFICANCE = { beamwidth: 12, ports: 3, drift: 2.2, begun: 1.3 }
const WIDEST_BEAM_DEG = 180
const LEAST_VOTES = 4
/** A weaker path's magnitudes are raised by the noise, which would widen the beam. */
const LEAST_ENERGY_OVER_RESIDUAL = 100

/** One path's Gauss-Newton terms for some parameters, each taken by itself. */
interface Vote {
  gradients: Float64Array
  curvatures: Float64Array
}

/** The joint step, if its square is `ratio` times its jackknife variance over the paths; else null. */
function consensus(witnesses: Witness[], size: number, ratio: number, cast: (witness: Witness, vote: Vote) => void) {
  if (witnesses.length < LEAST_VOTES) return null
  const sum: Vote = { gradients: new Float64Array(size), curvatures: new Float64Array(size) }
  const votes = witnesses.map((witness) => {
    const vote: Vote = { gradients: new Float64Array(size), curvatures: new Float64Array(size) }
    cast(witness, vote)
    for (let at = 0; at < size; at++) {
      vote.gradients[at] /= witness.residualPower
      vote.curvatures[at] /= witness.residualPower
      sum.gradients[at] += vote.gradients[at]
      sum.curvatures[at] += vote.curvatures[at]
    }
    return vote
  })
  const step = new Float64Array(size)
  let [signal, variance] = [0, 0]
  for (let at = 0; at < size; at++) {
    const others = votes.map((vote) => sum.curvatures[at] - vote.curvatures[at])
    // A parameter that only one path sees cannot be told from that path.
    if (others.some((curvature) => curvature <= 0.02 * sum.curvatures[at])) continue
    step[at] = sum.gradients[at] / sum.curvatures[at]
    signal += sum.curvatures[at] * step[at] ** 2
    votes.forEach((vote, index) => {
      variance += sum.curvatures[at] * ((sum.gradients[at] - vote.gradients[at]) / others[index] - step[at]) ** 2
    })
  }
  return signal > ratio * variance ? step : null
}

/** Calls `visit` for each channel in a path's main lobe with conj(path's wave) × residual, [element][re, im]. */
function correlate(
  model: Model,
  { path }: Witness,
  by: 'weights' | 'slopes',
  visit: (products: Float64Array, look: number, rxPol: number, power: number) => void,
): void {
  const { data, window, driftsTaps } = model
  const steering = model.steering(path.stepRad)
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
function calibratePorts(model: Model, witnesses: Witness[]): boolean {
  const { ports } = model
  const { elements } = model.data
  if (elements < 3) return false
  const begun = ports.some((part, at) => part !== 1 - (at % 2))
  const ratio = begun ? SIGNIFICANCE.begun : SIGNIFICANCE.ports
  const step = consensus(witnesses, ports.length, ratio, (witness, { gradients, curvatures }) =>
    correlate(model, witness, 'weights', (products, _, rxPol, power) => {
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

function calibrateDrift(model: Model, witnesses: Witness[]): boolean {
  const { driftsTaps, window, pulse } = model
  if (driftsTaps.length === 1) return false
  const ratio = driftsTaps.some(Boolean) ? SIGNIFICANCE.begun : SIGNIFICANCE.drift
  const step = consensus(witnesses, driftsTaps.length, ratio, (witness, { gradients, curvatures }) =>
    correlate(model, witness, 'slopes', (products, look, _, power) => {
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

function calibrateBeamwidth(model: Model, witnesses: Witness[]): boolean {
  const { pattern, data } = model
  const nudge = 0.01
  const wider = pattern.stretched(Math.exp(nudge))
  const step = consensus(witnesses, 1, SIGNIFICANCE.beamwidth, (witness, { gradients, curvatures }) => {
    const elevationDeg = model.elevationDeg(witness.path)
    const terms: { slope: number; product: number; power: number }[] = []
    correlate(model, witness, 'weights', (products, look, _, power) => {
      const offsetDeg = witness.path.azimuthDeg - data.looks[look].azimuthDeg
      const slope =
        Math.log(wider.amplitude(offsetDeg, elevationDeg) / pattern.amplitude(offsetDeg, elevationDeg)) / nudge
      terms.push({ slope, product: realSum(products), power })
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
  if (!step || Math.abs(step[0]) < 0.002 || (step[0] > 0 && pattern.beamwidthDeg >= WIDEST_BEAM_DEG)) return false
  model.revise(() => {
    model.pattern = pattern.stretched(Math.exp(Math.max(-0.3, Math.min(0.3, step[0]))))
  })
  return true
}

/** One step on the ports' gains, the delay of each sweep and the beamwidth. Returns whether any changed. */
export function calibrate(model: Model, witnesses: Witness[]): boolean {
  const clear = witnesses.filter(({ path, residualPower }) => path.energy > LEAST_ENERGY_OVER_RESIDUAL * residualPower)
  return [calibratePorts, calibrateDrift, calibrateBeamwidth].map((step) => step(model, clear)).includes(true)
}
