// The normal law of per-path XPR in dB, by maximum likelihood, where some XPRs are known only to exceed a bound.
import type { CensoredXpr } from '@polarstream/schemas'
import { type Bootstrap, clipped, meanInterval } from './bootstrap.ts'
import { type CensoredSample, mergedCensored } from './path-xpr-sample.ts'

/** φ(z) / (1 - Φ(z)) of the standard normal law: by its power series near 0, and Laplace's continued fraction beyond. */
function hazard(z: number): number {
  const density = Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI)
  if (Math.abs(z) < 3) {
    let series = z
    for (let term = z, k = 3; Math.abs(term) > 1e-14; k += 2) {
      term *= (z * z) / k
      series += term
    }
    return density / (0.5 - density * series)
  }
  let fraction = Math.abs(z)
  for (let k = 30; k > 0; k--) fraction = Math.abs(z) + k / fraction
  return z > 0 ? fraction : density / (1 - density / fraction)
}

/**
 * Shares each bound between the two nearest nodes of a grid, so that a Newton step costs the same for any number of
 * paths. A step of 1/100 of the measured XPRs' deviation moves the result by about 1e-5 of it.
 */
function gridded(boundsDb: Float64Array, sdDb: number) {
  let least = Infinity
  let greatest = -Infinity
  for (let i = 0; i < boundsDb.length; i++) {
    if (boundsDb[i] < least) least = boundsDb[i]
    if (boundsDb[i] > greatest) greatest = boundsDb[i]
  }
  const stepDb = Math.max(sdDb / 100, (greatest - least) / 2 ** 16)
  const weights = new Float64Array(least > greatest ? 0 : Math.floor((greatest - least) / stepDb) + 2)
  shareOut(weights, boundsDb, least, stepDb)
  return { firstDb: least, stepDb, weights }
}

function shareOut(weights: Float64Array, boundsDb: Float64Array, firstDb: number, stepDb: number): void {
  for (let i = 0; i < boundsDb.length; i++) {
    const position = (boundsDb[i] - firstDb) / stepDb
    const node = position | 0
    weights[node] += 1 - (position - node)
    weights[node + 1] += position - node
  }
}

/** Olsen's parameters, δ = μ/σ and h = 1/σ, in which the log-likelihood is concave. */
interface Olsen {
  delta: number
  h: number
}

/** The slopes of the log-likelihood of the measured XPRs. */
function measuredScore({ count, sum, sumSquares }: CensoredSample, { delta, h }: Olsen): Olsen {
  return { delta: h * sum - count * delta, h: count / h - h * sumSquares + delta * sum }
}

/** The same with the bounded ones. */
function scoreOf(sample: CensoredSample, at: Olsen): Olsen {
  const score = measuredScore(sample, at)
  for (let i = 0; i < sample.boundsDb.length; i++) {
    const rate = hazard(at.h * sample.boundsDb[i] - at.delta)
    score.delta += rate
    score.h -= rate * sample.boundsDb[i]
  }
  return score
}

/** Newton's method. Returns the optimum, and the step that a score causes there. */
function maximize(measured: CensoredSample) {
  const meanDb = measured.sum / measured.count
  const sdDb = Math.sqrt(measured.sumSquares / measured.count - meanDb ** 2)
  if (measured.count < 2 || !(sdDb > 1e-4)) return null
  const { firstDb, stepDb, weights } = gridded(measured.boundsDb, sdDb)
  const at: Olsen = { delta: meanDb / sdDb, h: 1 / sdDb }
  for (let round = 0; round < 200; round++) {
    const score = measuredScore(measured, at)
    let dd = measured.count
    let dh = -measured.sum
    let hh = measured.count / at.h ** 2 + measured.sumSquares
    for (let node = 0; node < weights.length; node++) {
      if (weights[node] === 0) continue
      const boundDb = firstDb + node * stepDb
      const z = at.h * boundDb - at.delta
      const rate = hazard(z)
      const curvature = weights[node] * rate * (rate - z)
      score.delta += weights[node] * rate
      score.h -= weights[node] * rate * boundDb
      dd += curvature
      dh -= curvature * boundDb
      hh += curvature * boundDb * boundDb
    }
    const stepFor = ({ delta, h }: Olsen): Olsen => ({
      delta: (hh * delta - dh * h) / (dd * hh - dh * dh),
      h: (dd * h - dh * delta) / (dd * hh - dh * dh),
    })
    const step = stepFor(score)
    if (Math.abs(step.h) < 1e-8 * at.h && Math.abs(step.delta) < 1e-8 * (1 + Math.abs(at.delta))) return { at, stepFor }
    // Keeps h above 0.
    const damping = Math.min(1, at.h / (2 * Math.abs(step.h)))
    at.delta += damping * step.delta
    at.h += damping * step.h
  }
  return null
}

/** One sample for each unit of the bootstrap. Null unless two measured XPRs differ. */
export function censoredXpr(samples: readonly CensoredSample[], bootstrap: Bootstrap | null): CensoredXpr | null {
  const optimum = maximize(mergedCensored(samples))
  if (!optimum) return null
  const { at, stepFor } = optimum
  const [meanDb, sigmaDb] = [at.delta / at.h, 1 / at.h]
  if (!bootstrap) return { meanDb, sigmaDb, meanInterval: null, sigmaInterval: null }
  // To first order each unit moves the estimate by the step that its score causes, so no resample needs a fit of its own.
  const steps = samples
    .filter(({ count, boundsDb }) => count + boundsDb.length > 0)
    .map((sample) => stepFor(scoreOf(sample, at)))
  const meanInfluences = steps.map(({ delta, h }) => sigmaDb * (delta - meanDb * h))
  const sigmaInfluences = steps.map(({ h }) => -(sigmaDb ** 2) * h)
  const sigmaInterval = clipped(meanInterval(sigmaDb, sigmaInfluences, bootstrap), 0, Infinity)
  return { meanDb, sigmaDb, meanInterval: meanInterval(meanDb, meanInfluences, bootstrap), sigmaInterval }
}
