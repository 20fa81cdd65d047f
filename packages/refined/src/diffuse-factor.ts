// How far diffuse power raises the detection threshold. The constants are empirical.

/** Empirical: one delay's level is too uncertain, so this many resolution cells are pooled. */
const POOLED_WIDTHS = 6
/**
 * Diffuse power is mostly co-polar and alike in neighbouring sweeps, so it has higher peaks than noise of the same
 * mean: the pooled level counts more than once. The level at the delay itself guards against a short burst. Both are empirical.
 */
const WEIGHTS = { pooled: 2.7, own: 0.8 }

/** `levelAt` gives the diffuse power over the noise, at least 1, that many pulse widths after a place. */
export function diffuseFactor(levelAt: (widths: number) => number): number {
  let pooled = 1
  for (let widths = 0; widths < POOLED_WIDTHS; widths++) pooled *= levelAt(widths) ** (1 / POOLED_WIDTHS)
  return 1 + Math.max(WEIGHTS.own * (levelAt(0) - 1), WEIGHTS.pooled * (pooled - 1))
}
