// The closed forms of Imai and Kitao 2013, section 5, for P(θ) = exp(-θ/β)/β + γ on 0 ≤ θ ≤ θ₀, in radians.
import { RAD_PER_DEG, toDb } from '@polarstream/core'
import type { ModelFigures, PppFit } from '@polarstream/schemas'
import type { AngleKind } from './views.ts'

const THETA_0 = Math.PI / 2

/** Eq. 10. */
function spreadRad(beta: number, gamma: number): number {
  const tail = Math.exp(-THETA_0 / beta)
  const moment = 2 * beta ** 2 - tail * (THETA_0 ** 2 + 2 * beta * THETA_0 + 2 * beta ** 2) + (gamma * THETA_0 ** 3) / 3
  return Math.sqrt(moment / (1 - tail + gamma * THETA_0))
}

/** Eq. 11, linear, with +γ where the paper prints -γ. Co-polar over cross-polar, so it serves the H views too. */
function approximateXpr(beta: number, gamma: number): number {
  const tail = Math.exp(-THETA_0 / beta)
  const floor = gamma * (1 + beta ** 2)
  return (1 + beta * tail + floor) / (beta - tail + floor)
}

/** The share of a path's power that is cross-polar. Eq. 4 takes sin θ for it, and cos θ for the rest. */
const CROSS_SHARE: Record<AngleKind, (theta: number) => number> = {
  power: (theta) => Math.sin(theta) / (Math.cos(theta) + Math.sin(theta)),
  tilt: (theta) => Math.sin(theta) ** 2,
}

/** Linear, by Simpson's rule over the part of the peak that counts. The floor is half cross-polar, by symmetry. */
function exactXpr(beta: number, gamma: number, kind: AngleKind): number {
  const panels = 512
  const step = Math.min(THETA_0, 30 * beta) / panels
  let sum = 0
  for (let i = 0; i <= panels; i++) {
    const weight = i === 0 || i === panels ? 1 : 2 + 2 * (i % 2)
    sum += weight * Math.exp((-i * step) / beta) * CROSS_SHARE[kind](i * step)
  }
  const cross = (sum * step) / (3 * beta) + (gamma * THETA_0) / 2
  return (gamma * THETA_0 - Math.expm1(-THETA_0 / beta) - cross) / cross
}

/** The spread and narrowband XPR that a fit of Eq. 8 implies. */
export function modelFigures(
  { a, bDeg, c }: Pick<PppFit, 'a' | 'bDeg' | 'c'>,
  kind: AngleKind = 'power',
): ModelFigures {
  if (a === 0) return { gamma: null, spreadDeg: 90 / Math.sqrt(3), xprDb: 0, exactXprDb: 0 }
  const beta = bDeg * RAD_PER_DEG
  const gamma = c / (a * beta)
  return {
    gamma,
    spreadDeg: spreadRad(beta, gamma) / RAD_PER_DEG,
    xprDb: toDb(approximateXpr(beta, gamma)),
    exactXprDb: toDb(exactXpr(beta, gamma, kind)),
  }
}

/** A curve of Fig. 9: the model at one γ, as b runs from 0.1 to 90 degrees. */
export function modelCurve(gamma: number, kind: AngleKind = 'power'): (ModelFigures & { bDeg: number })[] {
  return Array.from({ length: 61 }, (_, step) => {
    const bDeg = 0.1 * 900 ** (step / 60)
    return { bDeg, ...modelFigures({ a: 1, bDeg, c: gamma * bDeg * RAD_PER_DEG }, kind) }
  })
}
