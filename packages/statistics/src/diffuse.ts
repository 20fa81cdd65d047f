// The polarized angle of the diffuse part. Each of its resolution cells holds many rays, so the two powers of a view
// fade independently and are exponentially distributed (Rayleigh fading).
import { RAD_PER_DEG } from '@polarstream/core'
import { type AngleKind, type Powers, PPP_BINS, PPP_STEP_DEG, powerOf, type View } from './views.ts'

/** The ratio of the two powers at the upper edge of each bin but the last. */
const edgeRatios = (exponent: number) =>
  Float64Array.from({ length: PPP_BINS - 1 }, (_, bin) => Math.tan((bin + 1) * PPP_STEP_DEG * RAD_PER_DEG) ** exponent)
const EDGE_RATIOS: Record<AngleKind, Float64Array> = { power: edgeRatios(1), tilt: edgeRatios(2) }

/** The mean powers of a view: the one that a path at the view's centre would have, and the other. */
export interface FadingPowers {
  coPolar: number
  crossPolar: number
  kind: AngleKind
}

/** For a diffuse part that has both powers of the view. They are divided by `total`. */
export function fadingPowers(diffuse: Powers, view: View, kind: AngleKind, total = 1): FadingPowers {
  const [v, h] = [view.vPart, view.hPart].map((key) => (powerOf(diffuse, key) ?? 0) / total)
  return view.centreDeg === 0 ? { coPolar: v, crossPolar: h, kind } : { coPolar: h, crossPolar: v, kind }
}

/**
 * Adds the mean power at each angle from the view's centre to `histogram`. With mean powers a and b, the cells whose
 * ratio of cross-polar to co-polar power is under t hold the power a·u·(2 − u) + b·u², where u = a·t / (a·t + b).
 */
export function addFadingPowers(histogram: Float64Array, { coPolar, crossPolar, kind }: FadingPowers): void {
  if (coPolar + crossPolar === 0) return
  const ratios = EDGE_RATIOS[kind]
  let below = 0
  for (let bin = 0; bin < PPP_BINS; bin++) {
    const u = bin < ratios.length ? (coPolar * ratios[bin]) / (coPolar * ratios[bin] + crossPolar) : 1
    const cumulative = coPolar * u * (2 - u) + crossPolar * u * u
    histogram[bin] += Math.max(0, cumulative - below)
    below = cumulative
  }
}

/** Σ P·θ and Σ P·θ², with θ in degrees from the view's centre. */
export function fadingMoments(powers: FadingPowers): { first: number; second: number } {
  const histogram = new Float64Array(PPP_BINS)
  addFadingPowers(histogram, powers)
  const moments = { first: 0, second: 0 }
  for (let bin = 0; bin < PPP_BINS; bin++) {
    const angleDeg = (bin + 0.5) * PPP_STEP_DEG
    moments.first += histogram[bin] * angleDeg
    moments.second += histogram[bin] * angleDeg ** 2
  }
  return moments
}
