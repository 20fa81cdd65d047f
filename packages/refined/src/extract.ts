// Successive cancellation: find the strongest peaks of the residual, fit and subtract them, fit all paths again, repeat.
import type { Settings } from '@polarstream/core'
import { alignPasses } from './align-passes.ts'
import { calibrate } from './calibrate.ts'
import { choosePulse, widenPulse } from './choose-pulse.ts'
import { PathFitter } from './fit-path.ts'
import type { Component, Model } from './model.ts'
import { ERROR_SHARE, errorShare, hasFewPaths, misfitOf, remainsAt, type Witness, witnessOf } from './model-error.ts'
import { type DelayScan, scanDelays } from './noise.ts'
import { Search } from './search.ts'
import { removeIfSpare } from './spare-paths.ts'

const MAX_ROUNDS = 40
/** The search ends after this many rounds in a row that bring neither more paths nor a closer fit. */
const IDLE_ROUNDS = 2
/** The pulse is settled in the first rounds. */
const PULSE_ROUNDS = 8
/** One round takes peaks down to this share of its strongest, which keeps it above the array's side lobes. */
const ROUND_RANGE = 0.1
/** A peak that has lost more than this since it was listed was a flank of a path that is now subtracted. */
const STALE_SHARE = 0.7
/** A path stays while it has this share of the energy that a new one needs, so that none comes and goes for ever. */
const LENIENCY = 0.7
/** Passes over all paths, in each round and at the end; and how many go to one that fits the side lobes too. */
const PASSES = { round: 6, last: 20, perSideLobes: 4 }
/** Over-relaxation, as in SOR: paths that overlap would otherwise take hundreds of passes to share their power out. */
const RELAXATION = 1.7
/** A path is at rest when a fit changes less than this share of its energy, and still finding its place above that. */
const CHANGE = { atRest: 1e-6, unplaced: 0.05 }
/**
 * A crowd is tried where this many paths stand on a background that raises their limit this much. It is accepted if,
 * within these rounds and this factor on the number of paths, the misfit falls to this share.
 */
const CROWD = { leastPaths: 8, leastBackground: 2, rounds: 5, mostGrowth: 3, misfitShare: 0.1 }

export class Extraction {
  /** Whether the last round had peaks left when it reached `maxPaths`. */
  capped = false
  readonly #model: Model
  readonly #settings: Settings
  readonly #quietTaps: [number, number] | null
  #scan: DelayScan
  #search: Search
  #fitter: PathFitter
  #errorShare: number = ERROR_SHARE.highest

  constructor(model: Model, settings: Settings, quietTaps: [number, number] | null) {
    this.#model = model
    this.#settings = settings
    this.#quietTaps = quietTaps
    this.#scan = scanDelays(model, quietTaps)
    this.#search = new Search(model, this.#scan, settings.falseAlarmRate)
    this.#fitter = new PathFitter(model, this.#scan.noise)
  }

  /** Leaves the paths in the model, and returns the noise variance of each channel. */
  run(): Float64Array {
    alignPasses(this.#model, this.#scan)
    this.#rounds(0)
    if (this.#tryCrowd()) this.#rounds(1)
    this.#refit(PASSES.last)
    // An over-relaxed fit overstates what it saw, and the powers are read from that.
    for (const path of this.#model.components) this.#fitter.fit(path)
    return this.#scan.noise
  }

  #rounds(first: number): void {
    const model = this.#model
    let best = { paths: 0, errorShare: 1 }
    for (let round = first, idle = 0; round < MAX_ROUNDS && idle < IDLE_ROUNDS; round++) {
      this.#addPaths()
      if (round === 0) this.#checkPulseWidth()
      if (model.components.length === 0) break
      this.#refit(PASSES.round)
      if (this.#reviseSounder(round < PULSE_ROUNDS)) this.#refit(PASSES.round)
      this.#errorShare = errorShare(this.#witnesses())
      const removed = this.#removePaths()
      // A better model of the sounder can sweep away many false paths at once; the count then starts afresh.
      if (removed > model.components.length) best = { paths: 0, errorShare: 1 }
      idle = model.components.length > best.paths || this.#errorShare < 0.7 * best.errorShare ? 0 : idle + 1
      best = {
        paths: Math.max(best.paths, model.components.length),
        errorShare: Math.min(best.errorShare, this.#errorShare),
      }
    }
  }

  /**
   * In a crowd, the paths still to be found look like diffuse scattering and model error, and so hold up the limits that
   * keep them out. They are let in on trial. A few of them end the misfit, which scattering only wears down slowly; if
   * it does not go, all is put back. Returns whether they stay.
   */
  #tryCrowd(): boolean {
    const model = this.#model
    const paths = model.components.length
    const misfit = misfitOf(this.#witnesses())
    const raised = model.components.filter((path) => this.#search.backgroundAt(path) > CROWD.leastBackground)
    if (this.capped || raised.length < CROWD.leastPaths || misfit === 0) return false

    const restore = model.checkpoint()
    const mostPaths = Math.min(this.#settings.maxPaths, CROWD.mostGrowth * paths)
    this.#search.heedsBackground = false
    this.#errorShare = Math.min(this.#errorShare, ERROR_SHARE.onTrial)
    for (let round = 0; round < CROWD.rounds; round++) {
      this.#addPaths(mostPaths)
      if (this.capped) break
      this.#refit(PASSES.round)
      this.#removePaths()
      if (misfitOf(this.#witnesses()) > CROWD.misfitShare * misfit) continue
      this.#search.heedsBackground = true
      return true
    }
    restore()
    this.capped = false
    return false
  }

  #witnesses(): Witness[] {
    return this.#model.components.map((path) => witnessOf(this.#model, this.#scan.noise, path))
  }

  #limitOf(path: Component, share = this.#errorShare): number {
    return this.#search.limitAt(path) + remainsAt(this.#model, share, path)
  }

  #addPaths(mostPaths = this.#settings.maxPaths): void {
    const model = this.#model
    // Beside a few paths, the misfit may be one real neighbour. It gets its chance, and stays if the misfit then goes.
    const share = Math.min(this.#errorShare, hasFewPaths(model) ? ERROR_SHARE.onTrial : 1)
    let weakest = 0
    this.capped = false
    for (const candidate of this.#search.candidates()) {
      if (candidate.energy < weakest) return
      if (candidate.energy < remainsAt(model, share, candidate)) continue
      if (this.#search.energyAt(candidate) < STALE_SHARE * candidate.energy) continue
      this.capped = model.components.length >= mostPaths
      if (this.capped) return
      const path = model.newComponent(candidate)
      for (const lobes of ['all', 'main', 'all'] as const) this.#fitter.fit(path, 1, lobes)
      if (path.energy > this.#limitOf(path, share)) {
        model.components.push(path)
        weakest ||= candidate.energy * ROUND_RANGE
      } else model.apply(path, 1)
    }
  }

  #refit(passes: number): void {
    const paths = this.#model.components.toSorted((a, b) => b.energy - a.energy)
    const noise = this.#scan.noise.reduce((sum, one) => sum + one) / this.#scan.noise.length
    for (let pass = 0; pass < passes; pass++) {
      for (const path of paths) {
        if (pass > 0 && path.change < Math.max(noise, CHANGE.atRest * path.energy)) continue
        this.#fitter.fit(
          path,
          path.change < CHANGE.unplaced * path.energy ? RELAXATION : 1,
          pass % PASSES.perSideLobes ? 'main' : 'all',
        )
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
    const { pattern, pulse } = model
    const calibrated = calibrate(model, this.#witnesses())
    if (withPulse) choosePulse(model)
    if (model.pulse !== pulse) this.#scanAgain()
    else if (model.pattern !== pattern) this.#searchAgain()
    return calibrated || model.pulse !== pulse
  }

  #scanAgain(): void {
    this.#model.revise(() => {
      this.#scan = scanDelays(this.#model, this.#quietTaps)
    })
    this.#fitter = new PathFitter(this.#model, this.#scan.noise)
    this.#searchAgain()
  }

  #searchAgain(): void {
    this.#search = new Search(this.#model, this.#scan, this.#settings.falseAlarmRate)
    // This measures the diffuse background, which the limits need.
    this.#search.candidates()
  }

  /** Weakest first: those that no longer stand out, then those that their neighbours can stand in for. */
  #removePaths(): number {
    const model = this.#model
    const count = model.components.length
    const weakestFirst = () => model.components.toSorted((a, b) => a.energy - b.energy)
    for (const path of weakestFirst()) if (!(path.energy > LENIENCY * this.#limitOf(path))) model.remove(path)
    for (const path of weakestFirst())
      removeIfSpare(model, this.#fitter, path, this.#limitOf(path, 1.5 * this.#errorShare))
    return count - model.components.length
  }
}
