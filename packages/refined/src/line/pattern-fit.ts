// Sweeps share no phase, so a path's azimuth comes from fitting the antenna's pattern to its magnitudes in the sweeps.
import type { Lobes } from '../model.ts'
import type { Look } from '../observations.ts'
import type { Line, LineComponent } from './line.ts'

/** Empirical: no path is placed where even the best sweep sees it 8 dB down, as its power would be a guess. */
const LEAST_COVERAGE = 0.4
/** The longest move of one step, in resolution cells: the objective is nearly quadratic within it. */
export const MAX_MOVE = 0.25

/** The step of the differences that stand for the pattern's derivatives, in beamwidths. */
const PATTERN_STEP = 0.02

/**
 * Empirical. A free width lets a path take in a neighbour. So unless the antenna has shown the side lobes of an aperture, a beam
 * widens only where it matters: from 30° of elevation on.
 */
const LEAST_WIDENING = 1.15

export const clamp = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value))

export class PatternFit {
  readonly #model: Line
  readonly #sizes: Float64Array
  readonly #pulseNorms: Float64Array
  readonly #gains: Float64Array
  #elevationDeg = 0

  /** The arrays are by look, and shared with the caller: the path's magnitudes, the pulse's norms, the pattern's gains. */
  constructor(model: Line, sizes: Float64Array, pulseNorms: Float64Array, gains: Float64Array) {
    this.#model = model
    this.#sizes = sizes
    this.#pulseNorms = pulseNorms
    this.#gains = gains
  }

  /** One step in azimuth and, with all lobes, in the beam's widening. The gains in the main lobe follow. */
  fit(path: LineComponent, lobes: Lobes): void {
    this.#elevationDeg = this.#model.elevationDeg(path)
    this.#fitAzimuth(path)
    if (lobes === 'all') this.#fitWidening(path)
  }

  /** The pattern's gain in a look, for the path moved in azimuth and with the beam widened. */
  #gainAt(path: LineComponent, look: Look, moveDeg: number, widening: number): number {
    return this.#model.pattern.amplitude(path.azimuthDeg + moveDeg - look.azimuthDeg, this.#elevationDeg, widening)
  }

  /**
   * The Gauss-Newton step that fits the pattern to the magnitudes in the main lobe, in units of the given small change
   * of azimuth or widening. Each pass has an amplitude of its own, which is projected out.
   */
  #patternStep(path: LineComponent, stepDeg: number, factor: number): number {
    let gradient = 0
    let curvature = 0
    let energy = 0
    for (let pass = 0; pass < 2; pass++) {
      let gg = 0
      let gd = 0
      let dd = 0
      let gm = 0
      let dm = 0
      for (const look of this.#model.data.looks) {
        const { index } = look
        if (look.pass !== pass || path.mainGains[index] === 0) continue
        const gain = this.#gains[index] * this.#pulseNorms[index]
        const after = this.#gainAt(path, look, stepDeg, path.widening * factor)
        const before = this.#gainAt(path, look, -stepDeg, path.widening / factor)
        const slope = ((after - before) * this.#pulseNorms[index]) / 2
        const size = this.#sizes[index]
        gg += gain * gain
        gd += gain * slope
        dd += slope * slope
        gm += gain * size
        dm += slope * size
      }
      if (gg === 0) continue
      const amplitude = gm / gg
      gradient += amplitude * (dm - amplitude * gd)
      curvature += amplitude ** 2 * (dd - (gd * gd) / gg)
      energy += amplitude * gm
    }
    // One sweep, or a flat pattern, says nothing.
    return curvature > 1e-8 * energy ? gradient / curvature : 0
  }

  #setMainGains(path: LineComponent): void {
    for (const look of this.#model.data.looks) {
      if (path.mainGains[look.index] === 0) continue
      path.mainGains[look.index] = this.#gainAt(path, look, 0, path.widening)
      this.#gains[look.index] = path.mainGains[look.index]
    }
  }

  #fitAzimuth(path: LineComponent): void {
    const { pattern, data } = this.#model
    const stepDeg = PATTERN_STEP * pattern.beamwidthDeg
    const moveDeg = clamp(stepDeg * this.#patternStep(path, stepDeg, 1), MAX_MOVE * pattern.beamwidthDeg)
    const least = LEAST_COVERAGE * pattern.amplitude(pattern.peakOffsetDeg, this.#elevationDeg)
    const covers = (look: Look) =>
      path.mainGains[look.index] > 0 && this.#gainAt(path, look, moveDeg, path.widening) >= least
    if (moveDeg === 0 || !data.looks.some(covers)) return
    path.azimuthDeg += moveDeg
    this.#setMainGains(path)
  }

  /** How much a beam widens with elevation depends on the antenna, so each path finds its own share of the most. */
  #fitWidening(path: LineComponent): void {
    const { pattern } = this.#model
    const possible = pattern.mostWidening(this.#elevationDeg)
    const least = pattern.correction.sideLobes.length > 0 ? 1 + PATTERN_STEP : LEAST_WIDENING
    const most = possible < least ? 1 : possible
    if (most === 1 && path.widening === 1) return
    const growth = clamp(PATTERN_STEP * this.#patternStep(path, 0, Math.exp(PATTERN_STEP)), 2 * MAX_MOVE)
    path.widening = Math.max(1, Math.min(most, path.widening * Math.exp(growth)))
    this.#setMainGains(path)
  }
}
