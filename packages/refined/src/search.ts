// Looks for paths in the residual, on a grid of half a resolution cell in delay, azimuth and elevation.
import { wrap, wrapSigned } from '@polarstream/core'
import { Background } from './background.ts'
import type { Model, Place } from './model.ts'
import type { DelayScan } from './noise.ts'
import type { Look } from './observations.ts'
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
  readonly #model: Model
  readonly #scan: DelayScan
  readonly #trials: Trial[]
  readonly #stepsRad: number[]
  readonly #background: Background
  #cells: number[]

  constructor(model: Model, scan: DelayScan, falseAlarmRate: number) {
    this.#model = model
    this.#scan = scan
    const beams = model.data.elements === 1 ? 1 : 2 * model.data.elements
    const stepsRad = Array.from({ length: beams }, (_, beam) => (2 * Math.PI * (beam - (beams >> 1))) / beams)
    this.#stepsRad = stepsRad.filter((stepRad) => Math.abs(stepRad) <= model.zenithStepRad)
    this.#trials = azimuthTrials(model, scan, falseAlarmRate / (scan.cells * this.#stepsRad.length))
    this.#background = new Background(model, scan, this.#trials)
    this.#cells = [...Array(scan.cells).keys()].filter((cell) => this.#mayHoldPath(cell))
  }

  /** The peaks of the residual that noise and diffuse scattering do not explain, strongest first. */
  candidates(): Candidate[] {
    const steerings = this.#stepsRad.map((stepRad) => this.#model.steering(stepRad).slice())
    const peaks: Candidate[] = []
    this.#cells = this.#cells.filter((cell) => {
      const delayTaps = cell * this.#scan.cellTaps
      const powers = this.#beamPowers(delayTaps, steerings, this.#model.data.looks)
      const energies = powers.map((beam) => this.#trials.map((trial) => energyIn(trial, beam)))
      const alive = energies.some((row) => row.some((energy, at) => energy > KEEP_SHARE * this.#trials[at].noiseLimit))
      if (alive) this.#background.measure(cell, powers)
      else this.#background.forget(cell)
      peaks.push(...this.#peaksOf(energies, delayTaps))
      return alive
    })
    return peaks.filter((peak) => peak.energy > this.limitAt(peak)).sort((a, b) => b.energy - a.energy)
  }

  /** The energy that noise and diffuse scattering may show at a place, as of the last list of candidates. */
  limitAt(place: Place): number {
    const gapsRad = this.#stepsRad.map((stepRad) => Math.abs(wrapSigned(stepRad - place.stepRad, 2 * Math.PI)))
    const cell = Math.round(place.delayTaps / this.#scan.cellTaps)
    return this.#nearestTrial(place).noiseLimit * this.#background.factor(cell, gapsRad.indexOf(Math.min(...gapsRad)))
  }

  /** The energy that the residual shows at a place now. */
  energyAt(place: Place): number {
    const trial = this.#nearestTrial(place)
    const looks = trial.looks.map((look) => this.#model.data.looks[look])
    return energyIn(trial, this.#beamPowers(place.delayTaps, [this.#model.steering(place.stepRad)], looks)[0])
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

  /** [beam][look]: the residual's power in each beam, summed over Rx polarizations. */
  #beamPowers(delayTaps: number, steerings: Float64Array[], looks: Look[]): Float64Array[] {
    const { data, window, driftsTaps } = this.#model
    const powers = steerings.map(() => new Float64Array(data.looks.length))
    const filtered = new Float64Array(2 * data.elements)
    for (const look of looks) {
      window.moveTo(delayTaps + driftsTaps[look.index])
      for (const { index, rxPol } of look.channels) {
        window.filter(window.weights, index * filtered.length, filtered)
        for (let beam = 0; beam < steerings.length; beam++) {
          const steering = steerings[beam]
          let re = 0
          let im = 0
          for (let at = 0, from = rxPol * filtered.length; at < filtered.length; at += 2, from += 2) {
            re += filtered[at] * steering[from] + filtered[at + 1] * steering[from + 1]
            im += filtered[at + 1] * steering[from] - filtered[at] * steering[from + 1]
          }
          powers[beam][look.index] += re * re + im * im
        }
      }
    }
    return powers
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
        peaks.push({ delayTaps, stepRad: this.#stepsRad[beam], azimuthDeg: trials[at].azimuthDeg, energy })
      })
    })
    return peaks
  }
}
