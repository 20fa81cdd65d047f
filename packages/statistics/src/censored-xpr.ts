// The normal law of per-path XPR in dB, by maximum likelihood, where some XPRs are known only to exceed a bound.
import type { CensoredXpr } from '@polarstream/schemas'
import { canResample, clipped, meanInterval, type Resampling } from './bootstrap.ts'

/** The path XPRs of one location, in dB. */
export interface CensoredSample {
  /** Of the measured ones. */
  count: number
  sum: number
  sumSquares: number
  /** Each of the others is at least this. */
  boundsDb: Float64Array
}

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
function gridded(samples: readonly CensoredSample[], sdDb: number) {
  let least = Infinity
  let greatest = -Infinity
  for (const { boundsDb } of samples) {
    for (let i = 0; i < boundsDb.length; i++) {
      if (boundsDb[i] < least) least = boundsDb[i]
      if (boundsDb[i] > greatest) greatest = boundsDb[i]
    }
  }
  const stepDb = Math.max(sdDb / 100, (greatest - least) / 2 ** 16)
  const weights = new Float64Array(least > greatest ? 0 : Math.floor((greatest - least) / stepDb) + 2)
  for (const { boundsDb } of samples) {
    for (let i = 0; i < boundsDb.length; i++) {
      const position = (boundsDb[i] - least) / stepDb
      const node = position | 0
      weights[node] += 1 - (position - node)
      weights[node + 1] += position - node
    }
  }
  return { firstDb: least, stepDb, weights }
}

/** Olsen's parameters, δ = μ/σ and h = 1/σ, in which the log-likelihood is concave (Econometrica 46, 1978). */
interface Olsen {
  delta: number
  h: number
}

/** The slopes of the log-likelihood of the measured XPRs. */
function measuredScore({ count, sum, sumSquares }: Omit<CensoredSample, 'boundsDb'>, { delta, h }: Olsen): Olsen {
  return { delta: h * sum - count * delta, h: count / h - h * sumSquares + delta * sum }
}

/** Newton's method. Returns the optimum, and the step that a score causes there. */
function maximize(samples: readonly CensoredSample[]) {
  const total = (key: 'count' | 'sum' | 'sumSquares') => samples.reduce((sum, sample) => sum + sample[key], 0)
  const measured = { count: total('count'), sum: total('sum'), sumSquares: total('sumSquares') }
  const meanDb = measured.sum / measured.count
  const sdDb = Math.sqrt(measured.sumSquares / measured.count - meanDb ** 2)
  if (measured.count < 2 || !(sdDb > 1e-4)) return null
  const { firstDb, stepDb, weights } = gridded(samples, sdDb)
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
      const bend = weights[node] * rate * (rate - z)
      score.delta += weights[node] * rate
      score.h -= weights[node] * rate * boundDb
      dd += bend
      dh -= bend * boundDb
      hh += bend * boundDb * boundDb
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

/** One sample for each location. Null unless two measured XPRs differ. */
export function censoredXpr(samples: readonly CensoredSample[], resampling: Resampling | null): CensoredXpr | null {
  const optimum = maximize(samples)
  if (!optimum) return null
  const { at, stepFor } = optimum
  const [meanDb, sigmaDb] = [at.delta / at.h, 1 / at.h]
  const locations = samples.filter(({ count, boundsDb }) => count + boundsDb.length > 0)
  if (!canResample(locations.length, resampling)) return { meanDb, sigmaDb, meanInterval: null, sigmaInterval: null }
  // To first order the estimate is a mean over locations, of the step that each one's score causes. That is resampled.
  const steps = locations.map((sample) => {
    const score = measuredScore(sample, at)
    for (const boundDb of sample.boundsDb) {
      const rate = hazard(at.h * boundDb - at.delta)
      score.delta += rate
      score.h -= rate * boundDb
    }
    return stepFor({ delta: score.delta * locations.length, h: score.h * locations.length })
  })
  const means = Float64Array.from(steps, ({ delta, h }) => meanDb + sigmaDb * (delta - meanDb * h))
  const sigmas = Float64Array.from(steps, ({ h }) => sigmaDb - sigmaDb ** 2 * h)
  const sigmaInterval = clipped(meanInterval(sigmas, resampling), 0, Infinity)
  return { meanDb, sigmaDb, meanInterval: meanInterval(means, resampling), sigmaInterval }
}
