// The law of noise in a power profile. A tap that is the mean of L independent values of |h|², with complex Gaussian h,
// has a gamma distribution of shape L. As in radar, L is called the number of looks.

/** Above this many looks the cube root of the power is normal to within 0.01 dB (Wilson and Hilferty 1931). */
const MANY_LOOKS = 200

/** ln Γ(x), by Stirling's series after raising x to at least 8. */
function logGamma(x: number): number {
  if (x < 8) return logGamma(x + 1) - Math.log(x)
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + 1 / (12 * x) - 1 / (360 * x ** 3)
}

/** The upper tail of the gamma distribution, from the power series of its lower tail (NIST DLMF 8.7.1). */
function gammaTail(shape: number, x: number): number {
  let sum = 0
  for (let term = 1 / shape, n = 1; term > 1e-17 * sum; term *= x / (shape + n++)) sum += term
  const density = Math.exp(shape * Math.log(x) - x - logGamma(shape))
  const tail = 1 - density * sum
  // Far out the difference loses its digits, and the first terms of the asymptotic series (DLMF 8.11.2) take over.
  return tail > 1e-8 ? tail : density / (x - shape + 1)
}

/** The x at which a falling function crosses `target`, by bisection on a logarithmic scale. */
function solve(falling: (x: number) => number, target: number, low: number, high: number): number {
  for (let step = 0; step < 32; step++) {
    const middle = Math.sqrt(low * high)
    if (falling(middle) > target) low = middle
    else high = middle
  }
  return Math.sqrt(low * high)
}

/** The standard normal value that is exceeded with this probability. Its square, halved, is gamma of shape 1/2. */
function normalLimit(probability: number): number {
  if (probability >= 0.5) return probability === 0.5 ? 0 : -normalLimit(1 - probability)
  return Math.sqrt(2 * solve((x) => gammaTail(0.5, x), 2 * probability, 1e-9, 100))
}

/** The multiple of its mean that noise of this many looks exceeds with this probability. */
export function noiseLimit(looks: number, probability: number): number {
  if (looks > MANY_LOOKS) return (1 - 1 / (9 * looks) + normalLimit(probability) / (3 * Math.sqrt(looks))) ** 3
  return solve((x) => gammaTail(looks, x), probability, 1e-9, 2 * looks + 100) / looks
}

/** The standard deviation of the logarithm of a quantile that is taken from `count` noise taps. */
export function quantileError(looks: number, share: number, count: number): number {
  const step = Math.min(share, 1 - share) / 5
  const slope = Math.log(noiseLimit(looks, 1 - share - step) / noiseLimit(looks, 1 - share + step)) / (2 * step)
  return slope * Math.sqrt((share * (1 - share)) / count)
}

/** The number of looks at which the two quantiles of noise have this ratio. */
export function looksOfRatio(ratio: number, lowShare: number, highShare: number): number {
  return solve((looks) => noiseLimit(looks, 1 - highShare) / noiseLimit(looks, 1 - lowShare), ratio, 0.25, 1e6)
}

/**
 * The multiple of the mean that noise exceeds with this probability, if the mean is known only with a relative error.
 * Where the tail falls as the power −k of the level, a normal error σ in its logarithm costs the factor exp(kσ²/2).
 */
export function noiseLimitWithError(looks: number, probability: number, error: number): number {
  const limit = noiseLimit(looks, probability)
  const k = Math.LN2 / Math.log(noiseLimit(looks, probability / 2) / limit)
  return limit * Math.exp((k * error * error) / 2)
}
