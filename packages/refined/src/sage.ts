// Successive cancellation with SAGE (Fleury et al. 1999): find the strongest peaks of the residual, fit and subtract them,
// fit each path again with all others subtracted, and repeat.

import type { Settings } from '@polarstream/core'
import { alignPasses } from './align-passes.ts'
import { choosePulse, widenPulse } from './choose-pulse.ts'
import type { Component, DelayScan, Detector, Model, PathResidual } from './model.ts'
import { ERROR_SHARE, errorShare, hasFewPaths, misfitOf, modelErrorAt, residualAround } from './model-error.ts'
import { scanDelays } from './noise.ts'
import { removeIfRedundant } from './redundant-paths.ts'

/**
 * These only limit the time taken. The search ends after `idle` rounds in a row that bring neither more paths nor a
 * closer fit, and the pulse and the pattern are settled in the first rounds.
 */
const ROUNDS = { most: 40, idle: 2, withPulse: 8, withPattern: 3 }
/** Likewise: passes over all paths in each round and at the end, and how many go to one that fits the side lobes too. */
const PASSES = { round: 6, last: 20, perSideLobes: 4 }
/** One round takes peaks down to 10 dB under its strongest, which is above the −13 dB side lobes of a uniform array. */
const ROUND_RANGE = 0.1
/**
 * Hysteresis of 1.5 dB, so that nothing comes and goes for ever. A path stays while it has this share of the energy that
 * a new one needs. A peak that has fallen under this share since it was listed was the flank of a path.
 */
const HYSTERESIS = 0.7
/** Successive over-relaxation, which converges below 2. Without it, paths that overlap take hundreds of passes. */
const RELAXATION = 1.7
/** A path has converged when a fit changes less than this share of its energy, and is not over-relaxed above that. */
const CHANGE = { converged: 1e-6, far: 0.05 }
/**
 * Empirical. The test for dense paths runs where this many paths have a threshold that diffuse power raises this much.
 * It passes if, within these rounds and this factor on the number of paths, the misfit falls to this share.
 */
const DENSE = { leastPaths: 8, leastFactor: 2, rounds: 5, mostGrowth: 3, misfitShare: 0.1 }

export class Sage {
  /** Whether the last round had peaks left when it reached `maxPaths`. */
  capped = false
  readonly #model: Model
  readonly #settings: Settings
  readonly #quietTaps: [number, number] | null
  #scan: DelayScan
  #detector: Detector
  #errorShare: number = ERROR_SHARE.highest

  constructor(model: Model, settings: Settings, quietTaps: [number, number] | null) {
    this.#model = model
    this.#settings = settings
    this.#quietTaps = quietTaps
    this.#scan = scanDelays(model, quietTaps)
    model.noise = this.#scan.noise
    this.#detector = model.newDetector(this.#scan, settings.falseAlarmRate)
  }

  /** Leaves the paths in the model. */
  run(): void {
    alignPasses(this.#model, this.#scan)
    this.#rounds(0)
    if (this.#tryDensePaths()) this.#rounds(1)
    this.#refit(PASSES.last)
    // Some paths only made up for a neighbour that had not converged yet.
    if (this.#removePaths() > 0) this.#refit(PASSES.round)
    // An over-relaxed fit overstates its projections, and the powers are read from those.
    for (const path of this.#model.components) this.#model.fit(path)
  }

  #rounds(first: number): void {
    const model = this.#model
    let best = { paths: 0, errorShare: 1 }
    let revised = true
    for (let round = first, idle = 0; round < ROUNDS.most && idle < ROUNDS.idle; round++) {
      const before = model.components.length
      this.#addPaths()
      if (round === 0) this.#checkPulseWidth()
      if (model.components.length === 0) break
      this.#refit(PASSES.round)
      if (round < ROUNDS.withPattern && model.learnPattern()) {
        this.#renewDetector()
        this.#refit(PASSES.round)
      }
      // With the same paths, a sounder that needed no correction in the last round needs none now.
      revised = (revised || model.components.length > before) && this.#reviseSounder(round < ROUNDS.withPulse)
      if (revised) this.#refit(PASSES.round)
      this.#errorShare = errorShare(this.#residuals())
      const removed = this.#removePaths()
      // A better model of the sounder can remove many false paths at once; the count then starts again.
      if (removed > model.components.length) best = { paths: 0, errorShare: 1 }
      idle = model.components.length > best.paths || this.#errorShare < HYSTERESIS * best.errorShare ? 0 : idle + 1
      best = {
        paths: Math.max(best.paths, model.components.length),
        errorShare: Math.min(best.errorShare, this.#errorShare),
      }
    }
  }

  /**
   * Where paths are dense, those still to be found look like diffuse power and model error, and so raise the thresholds
   * that keep them out. They are let in on trial. A few discrete paths end the misfit, whereas diffuse power yields only
   * slowly; if the misfit stays, all is put back. Returns whether the new paths stay.
   */
  #tryDensePaths(): boolean {
    const model = this.#model
    const misfit = misfitOf(this.#residuals())
    const raised = model.components.filter((path) => this.#detector.diffuseFactorAt(path) > DENSE.leastFactor)
    if (this.capped || raised.length < DENSE.leastPaths || misfit === 0) return false

    const restore = model.checkpoint()
    const mostPaths = Math.min(this.#settings.maxPaths, DENSE.mostGrowth * model.components.length)
    this.#detector.allowsForDiffuse = false
    this.#errorShare = Math.min(this.#errorShare, ERROR_SHARE.onTrial)
    for (let round = 0; round < DENSE.rounds; round++) {
      this.#addPaths(mostPaths)
      if (this.capped) break
      this.#refit(PASSES.round)
      this.#removePaths()
      if (misfitOf(this.#residuals()) > DENSE.misfitShare * misfit) continue
      this.#detector.allowsForDiffuse = true
      return true
    }
    restore()
    this.capped = false
    return false
  }

  #residuals(): PathResidual[] {
    return this.#model.components.map((path) => residualAround(this.#model, path))
  }

  #thresholdOf(path: Component, share = this.#errorShare): number {
    return this.#detector.thresholdAt(path) + modelErrorAt(this.#model, share, path)
  }

  #addPaths(mostPaths = this.#settings.maxPaths): void {
    const model = this.#model
    // Beside a few paths, the misfit may be one real neighbour. It is let in, and stays if the misfit then goes.
    const share = Math.min(this.#errorShare, hasFewPaths(model) ? ERROR_SHARE.onTrial : 1)
    let weakest = 0
    this.capped = false
    for (const candidate of this.#detector.candidates()) {
      if (candidate.energy < weakest) return
      if (candidate.energy < modelErrorAt(model, share, candidate, candidate.energy)) continue
      if (this.#detector.energyAt(candidate) < HYSTERESIS * candidate.energy) continue
      this.capped = model.components.length >= mostPaths
      if (this.capped) return
      const path = model.newComponent(candidate)
      for (const lobes of ['all', 'main', 'all'] as const) model.fit(path, 1, lobes)
      if (path.energy > this.#thresholdOf(path, share)) {
        model.components.push(path)
        weakest ||= candidate.energy * ROUND_RANGE
      } else model.apply(path, 1)
    }
  }

  #refit(passes: number): void {
    const model = this.#model
    const paths = model.components.toSorted((a, b) => b.energy - a.energy)
    const noise = model.noise.reduce((sum, one) => sum + one) / model.noise.length
    for (let pass = 0; pass < passes; pass++) {
      for (const path of paths) {
        if (pass > 0 && path.change < Math.max(noise, CHANGE.converged * path.energy)) continue
        const relaxation = path.change < CHANGE.far * path.energy ? RELAXATION : 1
        model.fit(path, relaxation, pass % PASSES.perSideLobes ? 'main' : 'all')
      }
    }
  }

  #checkPulseWidth(): void {
    const { pulse } = this.#model
    widenPulse(this.#model)
    if (this.#model.pulse === pulse) return
    this.#scanAgain()
    this.#addPaths()
  }

  #reviseSounder(withPulse: boolean): boolean {
    const model = this.#model
    const { pulse } = model
    const { changed, newPattern } = model.calibrate(this.#residuals())
    if (withPulse) choosePulse(model)
    if (model.pulse !== pulse) this.#scanAgain()
    else if (newPattern) this.#renewDetector()
    return changed || model.pulse !== pulse
  }

  #scanAgain(): void {
    this.#model.revise(() => {
      this.#scan = scanDelays(this.#model, this.#quietTaps)
    })
    this.#model.noise = this.#scan.noise
    this.#renewDetector()
  }

  #renewDetector(): void {
    this.#detector = this.#model.newDetector(this.#scan, this.#settings.falseAlarmRate)
    // This measures the diffuse level, which the thresholds need.
    this.#detector.candidates()
  }

  /** Weakest first: those that no longer pass the threshold, then those that their neighbours can replace. */
  #removePaths(): number {
    const model = this.#model
    const count = model.components.length
    const weakestFirst = () => model.components.toSorted((a, b) => a.energy - b.energy)
    for (const path of weakestFirst()) if (!(path.energy > HYSTERESIS * this.#thresholdOf(path))) model.remove(path)
    for (const path of weakestFirst()) removeIfRedundant(model, path, this.#thresholdOf(path, 1.5 * this.#errorShare))
    return count - model.components.length
  }
}
