// Looks for paths in the residual, on a grid of half a resolution cell in delay, azimuth and elevation.
import { wrap, wrapSigned } from '@polarstream/core'
import { Background } from './background.ts'
import { Beams } from './beams.ts'
import type { Model, Place } from './model.ts'
import type { DelayScan } from './noise.ts'
import { azimuthTrials, type Trial } from './trials.ts'

/** A delay is searched if its plain power shows this share of what a path at the noise limit would add. */
const SCREEN_SHARE = 0.5
/** A delay whose residual has fallen under this share of the noise limit is not searched again. */
const KEEP_SHARE = 0.75

export interface Candidate extends Place {
  energy: number
}

const gapDeg = (a: { azimuthDeg: number }, b: { azimuthDeg: number }) =>
  Math.abs(wrapSigned(a.azimuthDeg - b.azimuthDeg, 360))

function energyIn({ looks, weights }: Trial, powers: Float64Array): number {
  let energy = 0
  for (let at = 0; at < looks.length; at++) energy += weights[at] * powers[looks[at]]
  return energy
}

export class Search {
  /** Whether diffuse scattering raises the limit. */
  heedsBackground = true
  readonly #model: Model
  readonly #scan: DelayScan
  readonly #trials: Trial[]
  readonly #beams: Beams
  readonly #background: Background
  #cells: number[]

  constructor(model: Model, scan: DelayScan, falseAlarmRate: number) {
    this.#model = model
    this.#scan = scan
    this.#beams = new Beams(model)
    this.#trials = azimuthTrials(model, scan, falseAlarmRate / (scan.cells * this.#beams.stepsRad.length))
    this.#background = new Background(model, scan, this.#trials)
    this.#cells = [...Array(scan.cells).keys()].filter((cell) => this.#mayHoldPath(cell))
  }

  /** The peaks of the residual that noise and diffuse scattering do not explain, strongest first. */
  candidates(): Candidate[] {
    const peaks: Candidate[] = []
    this.#cells = this.#cells.filter((cell) => {
      const delayTaps = cell * this.#scan.cellTaps
      const powers = this.#beams.powersAt(delayTaps, this.#model.data.looks)
      const energies = powers.map((beam) => this.#trials.map((trial) => energyIn(trial, beam)))
      const alive = energies.some((row) => row.some((energy, at) => energy > KEEP_SHARE * this.#trials[at].noiseLimit))
      if (alive) this.#background.measure(cell, powers)
      else this.#background.forget(cell)
      if (alive) peaks.push(...this.#peaksOf(energies, delayTaps))
      return alive
    })
    return peaks.filter((peak) => peak.energy > this.limitAt(peak)).sort((a, b) => b.energy - a.energy)
  }

  /** The energy that noise and diffuse scattering may show at a place, as of the last list of candidates. */
  limitAt(place: Place): number {
    return this.#nearestTrial(place).noiseLimit * (this.heedsBackground ? this.backgroundAt(place) : 1)
  }

  /** The factor, at least 1, by which diffuse scattering raises the noise limit there. */
  backgroundAt(place: Place): number {
    const cell = Math.round(place.delayTaps / this.#scan.cellTaps)
    return this.#background.factor(cell, this.#beams.nearest(place.stepRad))
  }

  /** The energy that the residual shows at a place now. */
  energyAt(place: Place): number {
    const trial = this.#nearestTrial(place)
    const looks = trial.looks.map((look) => this.#model.data.looks[look])
    return energyIn(trial, this.#beams.powersAt(place.delayTaps, looks)[this.#beams.nearest(place.stepRad)])
  }

  #nearestTrial(place: Place): Trial {
    return this.#trials.reduce((best, trial) => (gapDeg(trial, place) < gapDeg(best, place) ? trial : best))
  }

  #mayHoldPath(cell: number): boolean {
    const { looks, channelCount, elements } = this.#model.data
    const { powers, noise } = this.#scan
    const excess = new Float64Array(looks.length)
    for (const look of looks) {
      for (const { index } of look.channels)
        excess[look.index] += elements * (powers[cell * channelCount + index] - noise[index])
    }
    return this.#trials.some((trial) => energyIn(trial, excess) > SCREEN_SHARE * (trial.noiseLimit - trial.noiseMean))
  }

  /** The local maxima of [beam][trial] that pass the noise limit. */
  #peaksOf(energies: number[][], delayTaps: number): Candidate[] {
    const trials = this.#trials
    const peaks: Candidate[] = []
    energies.forEach((row, beam) => {
      row.forEach((energy, at) => {
        if (energy <= trials[at].noiseLimit) return
        for (const side of [-1, 1]) {
          const next = wrap(at + side, trials.length)
          // Across a gap in the scan the next trial is no neighbour.
          const adjacent = gapDeg(trials[next], trials[at]) < 0.75 * this.#model.pattern.beamwidthDeg
          if ((adjacent && row[next] > energy) || energies[wrap(beam + side, energies.length)][at] > energy) return
        }
        peaks.push({ delayTaps, stepRad: this.#beams.stepsRad[beam], azimuthDeg: trials[at].azimuthDeg, energy })
      })
    })
    return peaks
  }
}
