// Looks for paths in the residual, on a grid of half a resolution cell in delay, azimuth and elevation.

import { wrap, wrapSigned } from '@polarstream/core'
import type { Candidate, DelayScan, Detector } from '../model.ts'
import { azimuthGrid, type GridAzimuth } from './azimuth-grid.ts'
import { Beams } from './beams.ts'
import { DiffuseLevel } from './diffuse-level.ts'
import type { Line, LinePlace } from './line.ts'

/** To save time, a delay is searched only if its plain power shows this share of what a path at the noise threshold would add. */
const SCREEN_SHARE = 0.5
/** A delay whose residual has fallen under this share of the noise threshold is not searched again. */
const KEEP_SHARE = 0.75

type LineCandidate = Candidate & LinePlace

const gapDeg = (a: { azimuthDeg: number }, b: { azimuthDeg: number }) =>
  Math.abs(wrapSigned(a.azimuthDeg - b.azimuthDeg, 360))

function energyIn({ looks, weights }: GridAzimuth, powers: Float64Array): number {
  let energy = 0
  for (let at = 0; at < looks.length; at++) energy += weights[at] * powers[looks[at]]
  return energy
}

export class LineDetector implements Detector {
  allowsForDiffuse = true
  readonly #model: Line
  readonly #scan: DelayScan
  readonly #azimuths: GridAzimuth[]
  readonly #beams: Beams
  readonly #diffuse: DiffuseLevel
  #cells: number[]

  constructor(model: Line, scan: DelayScan, falseAlarmRate: number) {
    this.#model = model
    this.#scan = scan
    this.#beams = new Beams(model)
    this.#azimuths = azimuthGrid(model, scan, falseAlarmRate / (scan.cells * this.#beams.stepsRad.length))
    this.#diffuse = new DiffuseLevel(model, scan, this.#azimuths)
    this.#cells = [...Array(scan.cells).keys()].filter((cell) => this.#mayHoldPath(cell))
  }

  candidates(): LineCandidate[] {
    const peaks: LineCandidate[] = []
    this.#cells = this.#cells.filter((cell) => {
      const delayTaps = cell * this.#scan.cellTaps
      const powers = this.#beams.powersAt(delayTaps, this.#model.data.looks)
      const energies = powers.map((beam) => this.#azimuths.map((azimuth) => energyIn(azimuth, beam)))
      const alive = energies.some((row) =>
        row.some((energy, at) => energy > KEEP_SHARE * this.#azimuths[at].noiseThreshold),
      )
      if (alive) this.#diffuse.measure(cell, powers)
      else this.#diffuse.forget(cell)
      if (alive) peaks.push(...this.#peaksOf(energies, delayTaps))
      return alive
    })
    return peaks.filter((peak) => peak.energy > this.thresholdAt(peak)).sort((a, b) => b.energy - a.energy)
  }

  thresholdAt(place: LinePlace): number {
    return this.#nearestAzimuth(place).noiseThreshold * (this.allowsForDiffuse ? this.diffuseFactorAt(place) : 1)
  }

  diffuseFactorAt(place: LinePlace): number {
    const cell = Math.round(place.delayTaps / this.#scan.cellTaps)
    return this.#diffuse.factor(cell, this.#beams.nearest(place.stepRad))
  }

  energyAt(place: LinePlace): number {
    const azimuth = this.#nearestAzimuth(place)
    const looks = azimuth.looks.map((look) => this.#model.data.looks[look])
    return energyIn(azimuth, this.#beams.powersAt(place.delayTaps, looks)[this.#beams.nearest(place.stepRad)])
  }

  #nearestAzimuth(place: LinePlace): GridAzimuth {
    return this.#azimuths.reduce((best, azimuth) => (gapDeg(azimuth, place) < gapDeg(best, place) ? azimuth : best))
  }

  #mayHoldPath(cell: number): boolean {
    const { looks, channelCount, elements } = this.#model.data
    const { powers, noise } = this.#scan
    const excess = new Float64Array(looks.length)
    for (const look of looks) {
      for (const { index } of look.channels)
        excess[look.index] += elements * (powers[cell * channelCount + index] - noise[index])
    }
    return this.#azimuths.some(
      (azimuth) => energyIn(azimuth, excess) > SCREEN_SHARE * (azimuth.noiseThreshold - azimuth.noiseMean),
    )
  }

  /** The local maxima of [beam][azimuth] that pass the noise threshold. */
  #peaksOf(energies: number[][], delayTaps: number): LineCandidate[] {
    const azimuths = this.#azimuths
    const peaks: LineCandidate[] = []
    energies.forEach((row, beam) => {
      row.forEach((energy, at) => {
        if (energy <= azimuths[at].noiseThreshold) return
        for (const side of [-1, 1]) {
          const next = wrap(at + side, azimuths.length)
          // Across a gap in the scan the next azimuth is no neighbour.
          const adjacent = gapDeg(azimuths[next], azimuths[at]) < 0.75 * this.#model.pattern.beamwidthDeg
          if ((adjacent && row[next] > energy) || energies[wrap(beam + side, energies.length)][at] > energy) return
        }
        peaks.push({ delayTaps, stepRad: this.#beams.stepsRad[beam], azimuthDeg: azimuths[at].azimuthDeg, energy })
      })
    })
    return peaks
  }
}
