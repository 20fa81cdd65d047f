// Two beamwidths do not say how steeply a beam falls or how high its side lobes are, so the strongest paths tell.
// No single path decides, because it may have a close neighbour.
import type { Pattern } from '../pattern.ts'
import { type AzimuthCut, azimuthCut } from './azimuth-cut.ts'
import type { Line, LineComponent } from './line.ts'

/** These only limit the time taken: the paths that are looked at, and how many without side lobes end the search. */
const MOST_PATHS = 12
const CONFIRMING_PATHS = 4
/** Four equal elements have a first side lobe of −11.3 dB. More elements or a taper only lower it. */
const HIGHEST_SIDE_LOBE = 0.272
/** A uniform aperture has its first null 1.13 beamwidths from the peak, and a taper moves that out to 1.4. */
const MAIN_LOBE_BEAMWIDTHS = 1.2
/** Up to beyond that of a uniform aperture, which has about 0.25. */
const STEEPNESSES = [0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35]
const STRETCHES = Array.from({ length: 13 }, (_, step) => 1.035 ** (step - 6))
/** Empirical: a steeper beam must leave this many times less misfit than the best Gaussian one, if one path shows it. */
const LEAST_GAIN = 2
/** A misfit under this (−40 dB) is as good as none. */
const SMALL_MISFIT = 1e-4
/** Empirical: samples that are less alike than this hold another path, or too much noise. */
const LEAST_SIMILARITY = 0.9
/** Rotator steps seldom meet the top of a side lobe, and its two sides differ, so it is taken to be 2 dB higher. */
export const SIDE_LOBE_MARGIN = 1.26

/** The amplitude of the path, and the share of the main lobe's energy that the pattern leaves unexplained. */
function fitCut(pattern: Pattern, { points }: AzimuthCut, widening: number, moveDeg: number) {
  let gg = 0
  let gm = 0
  let mm = 0
  for (const { offsetDeg, amplitude } of points) {
    const gain = pattern.amplitude(offsetDeg + moveDeg, 0, widening)
    gg += gain * gain
    gm += gain * amplitude
    mm += amplitude * amplitude
  }
  return { amplitude: gm / gg, misfit: 1 - (gm * gm) / (gg * mm) }
}

/** The least misfit over the path's azimuth, by a parabola through three of them. */
function leastMisfit(pattern: Pattern, cut: AzimuthCut, widening: number): number {
  const stepDeg = pattern.beamwidthDeg / 30
  const [before, at, after] = [-stepDeg, 0, stepDeg].map((moveDeg) => fitCut(pattern, cut, widening, moveDeg).misfit)
  const steps = (before - after) / (2 * (before - 2 * at + after))
  return Math.abs(steps) < 5 ? Math.min(at, fitCut(pattern, cut, widening, steps * stepDeg).misfit) : at
}

function mainLobeOf(pattern: Pattern, cut: AzimuthCut): AzimuthCut {
  const reachDeg = MAIN_LOBE_BEAMWIDTHS * pattern.beamwidthDeg * pattern.mostWidening(cut.elevationDeg)
  return {
    ...cut,
    points: cut.points.filter(({ offsetDeg }) => Math.abs(offsetDeg - pattern.peakOffsetDeg) < reachDeg),
  }
}

/** The main lobe's misfit at each of `STRETCHES`, whether or not the beam widens with elevation. */
function misfitsOf(pattern: Pattern, lobe: AzimuthCut): number[] {
  const most = pattern.mostWidening(lobe.elevationDeg)
  return STRETCHES.map((stretch) => Math.min(...[1, most].map((one) => leastMisfit(pattern, lobe, stretch * one))))
}

/** The index of the least value; null at an end, beyond which there may be a lesser one. */
function innerMinimum(values: number[]): number | null {
  const at = values.indexOf(Math.min(...values))
  return at > 0 && at < values.length - 1 ? at : null
}

/** The geometric mean over the lobes of the misfit at each of `STRETCHES`. */
function meanMisfits(pattern: Pattern, lobes: AzimuthCut[]): number[] {
  const byLobe = lobes.map((lobe) => misfitsOf(pattern, lobe))
  return STRETCHES.map((_, at) =>
    byLobe.reduce((product, own) => product * (SMALL_MISFIT + own[at]) ** (1 / lobes.length), 1),
  )
}

/**
 * The pattern with the width that fits the main lobes, if that is far better than the stated one. The fine calibration
 * cannot find a large error, because false paths on both flanks of each real one take up its misfit.
 */
function withWidth(pattern: Pattern, cuts: AzimuthCut[]): Pattern {
  // A path's amplitude and azimuth take two points. One wide lobe may be two paths, so several must agree.
  const lobes = cuts.map((cut) => mainLobeOf(pattern, cut)).filter(({ points }) => points.length > 2)
  if (lobes.length < 2) return pattern
  const misfits = meanMisfits(pattern, lobes)
  const least = Math.min(...misfits)
  if (LEAST_GAIN * least >= misfits[STRETCHES.indexOf(1)]) return pattern
  return pattern.corrected({ stretch: pattern.correction.stretch * STRETCHES[misfits.indexOf(least)] })
}

/** The pattern with the steepness and width that fit the main lobes, or the same if a Gaussian beam does about as well. */
function withSteepness(pattern: Pattern, cuts: AzimuthCut[]): Pattern {
  // A path's amplitude and azimuth and the beamwidth take three points, so the steepness needs a fourth.
  const lobes = cuts.map((cut) => mainLobeOf(pattern, cut)).filter(({ points }) => points.length > 3)
  if (lobes.length === 0 || pattern.correction.steepness > 0) return pattern
  const fitAt = (steepness: number) => {
    const steeper = steepness > 0 ? pattern.corrected({ steepness }) : pattern
    const misfits = meanMisfits(steeper, lobes)
    return { steepness, at: innerMinimum(misfits), misfit: Math.min(...misfits) }
  }
  const gaussian = fitAt(0)
  let best = gaussian
  for (const steepness of STEEPNESSES) {
    const fit = fitAt(steepness)
    if (fit.misfit >= best.misfit) break
    best = fit
  }
  const { steepness, at, misfit } = best
  // A beam with side lobes is not Gaussian, so it needs no further proof.
  const gain = pattern.correction.sideLobes.length > 0 ? 1 : LEAST_GAIN ** (1 / Math.sqrt(lobes.length))
  const isBetter = gain * misfit < gaussian.misfit
  if (!isBetter || at === null) return pattern
  return pattern.corrected({ steepness, stretch: pattern.correction.stretch * STRETCHES[at] })
}

/** The highest side lobe at each index of the offset, negative on one side. Empty if the beam is far from the stated one. */
function sideLobesOf(pattern: Pattern, cut: AzimuthCut): Map<number, number> {
  const levels = new Map<number, number>()
  const main = mainLobeOf(pattern, cut)
  const fits = [1, pattern.mostWidening(cut.elevationDeg)].map((factor) => {
    const misfits = STRETCHES.map((stretch) => leastMisfit(pattern, main, stretch * factor))
    return { factor, at: innerMinimum(misfits), misfit: Math.min(...misfits) }
  })
  const { factor, at } = fits[fits[1].misfit < fits[0].misfit ? 1 : 0]
  if (at === null) return levels
  const widening = STRETCHES[at] * factor
  const peak = fitCut(pattern, main, widening, 0).amplitude * pattern.peakAmplitude
  const statedAt = (offsetDeg: number) =>
    pattern.amplitude(offsetDeg, cut.elevationDeg, widening) /
    pattern.amplitude(pattern.peakOffsetDeg, cut.elevationDeg)
  for (const point of cut.points) {
    const { offsetDeg, amplitude, similarity } = point
    const level = amplitude / peak
    const isStated = level < SIDE_LOBE_MARGIN * statedAt(offsetDeg)
    if (main.points.includes(point) || isStated || !(similarity > LEAST_SIMILARITY) || level > HIGHEST_SIDE_LOBE)
      continue
    const index =
      Math.sign(offsetDeg) * pattern.sideLobeIndex(Math.abs(offsetDeg) < 90 ? offsetDeg / widening : offsetDeg)
    levels.set(index, Math.max(levels.get(index) ?? 0, level))
  }
  return levels
}

/** The pattern with the side lobes that the cuts show, or the same if they are no higher than stated. */
function withSideLobes(pattern: Pattern, cuts: AzimuthCut[]): Pattern {
  const byCut = cuts.map((cut) => sideLobesOf(pattern, cut))
  const levels = Array.from({ length: pattern.sideLobeIndex(pattern.peakOffsetDeg + 180) + 1 }, (_, index) => {
    // Each path meets the lobes at other offsets, so the indices beside this one count too.
    const near = [index - 1, index, index + 1]
    const seen = byCut
      .flatMap((own) => [-1, 1].map((side) => Math.max(...near.map((one) => own.get(side * one) ?? 0))))
      .filter((level) => level > 0)
    // What only one side of one path shows may be a neighbour, so the second highest counts.
    return seen.length < 2 ? 0 : SIDE_LOBE_MARGIN * seen.sort((a, b) => b - a)[1]
  })
  const known = (index: number) => pattern.correction.sideLobes[index] ?? 0
  if (levels.every((level, index) => level <= SIDE_LOBE_MARGIN * known(index))) return pattern
  // Side lobes fall away from the beam, so one that a neighbour hides is at least as high as those beyond it.
  return pattern.corrected({ sideLobes: levels.map((_, index) => Math.max(known(index), ...levels.slice(index))) })
}

/** The much weaker paths with the same delay and elevation. */
function possibleSideLobes(model: Line, path: LineComponent): LineComponent[] {
  return model.components.filter(
    (other) => other.energy < HIGHEST_SIDE_LOBE ** 2 * path.energy && model.differsInAzimuthAlone(path, other),
  )
}

/** Returns whether the model's pattern has changed. Paths that may then be side lobes go, and must be found again. */
export function learnPattern(model: Line): boolean {
  const { pattern } = model
  if (!model.turns || model.patternHolds) return false
  const strongest = model.components.toSorted((a, b) => b.energy - a.energy).slice(0, MOST_PATHS)
  const cuts = strongest.map((path) => {
    const own = [path, ...possibleSideLobes(model, path)]
    for (const one of own) model.apply(one, 1)
    const cut = azimuthCut(model, path)
    for (const one of own) model.apply(one, -1)
    return cut
  })
  // A path's own lobe must be clean down to −6 dB.
  const clean = cuts.filter(({ points }) =>
    points.every(({ amplitude, similarity }) => amplitude < 0.5 || similarity > LEAST_SIMILARITY),
  )
  // A path at the delay of a stronger one may be only that one's misfit, so it is no second opinion on the width.
  const separate = clean.filter((cut) => {
    const rank = cuts.indexOf(cut)
    return strongest
      .slice(0, rank)
      .every((one) => Math.abs(model.gapTaps(one, strongest[rank])) > model.pulse.widthTaps)
  })
  model.pattern = withSideLobes(withWidth(pattern, separate), clean)
  if (!model.sounder.pattern) model.pattern = withSteepness(model.pattern, clean)
  model.patternHolds = clean.length >= CONFIRMING_PATHS && model.pattern.correction.sideLobes.length === 0
  if (model.pattern === pattern) return false
  for (const path of new Set(model.components.flatMap((one) => possibleSideLobes(model, one)))) model.remove(path)
  return true
}
