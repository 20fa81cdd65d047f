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
  /** [beam][azimuth], at the delay that is being searched. */
  readonly #energies: Float64Array
  #cells: number[]

  constructor(model: Line, scan: DelayScan, falseAlarmRate: number) {
    this.#model = model
    this.#scan = scan
    this.#beams = new Beams(model)
    this.#azimuths = azimuthGrid(model, scan, falseAlarmRate / (scan.cells * this.#beams.stepsRad.length))
    this.#energies = new Float64Array(this.#beams.stepsRad.length * this.#azimuths.length)
    this.#diffuse = new DiffuseLevel(model, scan, this.#azimuths)
    const excess = new Float64Array(model.data.looks.length)
    this.#cells = [...Array(scan.cells).keys()].filter((cell) => this.#mayHoldPath(cell, excess))
  }

  candidates(): LineCandidate[] {
    const peaks: LineCandidate[] = []
    this.#cells = this.#cells.filter((cell) => {
      const delayTaps = cell * this.#scan.cellTaps
      const powers = this.#beams.powersAt(delayTaps, this.#model.data.looks)
      const highest = this.#fillEnergies(powers)
      const alive = highest > KEEP_SHARE
      if (alive) this.#diffuse.measure(cell, powers)
      else this.#diffuse.forget(cell)
      if (highest > 1) this.#addPeaks(delayTaps, peaks)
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
    const looks = Array.from(azimuth.looks, (look) => this.#model.data.looks[look])
    return energyIn(azimuth, this.#beams.powersAt(place.delayTaps, looks)[this.#beams.nearest(place.stepRad)])
  }

  #nearestAzimuth(place: LinePlace): GridAzimuth {
    let [nearest, leastDeg] = [this.#azimuths[0], Infinity]
    for (const azimuth of this.#azimuths) {
      const turns = (azimuth.azimuthDeg - place.azimuthDeg) / 360
      const itsDeg = 360 * Math.abs(turns - Math.round(turns))
      if (itsDeg >= leastDeg) continue
      nearest = azimuth
      leastDeg = itsDeg
    }
    return nearest
  }

  /** `excess` is room to work in, [look]. */
  #mayHoldPath(cell: number, excess: Float64Array): boolean {
    const { looks, channelCount, elements } = this.#model.data
    const { powers, noise } = this.#scan
    excess.fill(0)
    for (const look of looks) {
      for (const { index } of look.channels)
        excess[look.index] += elements * (powers[cell * channelCount + index] - noise[index])
    }
    return this.#azimuths.some(
      (azimuth) => energyIn(azimuth, excess) > SCREEN_SHARE * (azimuth.noiseThreshold - azimuth.noiseMean),
    )
  }

  /** Fills `#energies` from the powers, [beam][look]. Returns the highest ratio to the noise threshold. */
  #fillEnergies(powers: Float64Array[]): number {
    const azimuths = this.#azimuths
    let highest = 0
    for (let beam = 0, to = 0; beam < powers.length; beam++) {
      for (let at = 0; at < azimuths.length; at++, to++) {
        const energy = energyIn(azimuths[at], powers[beam])
        this.#energies[to] = energy
        if (energy > highest * azimuths[at].noiseThreshold) highest = energy / azimuths[at].noiseThreshold
      }
    }
    return highest
  }

  /** Adds the local maxima of `#energies` that pass the noise threshold. */
  #addPeaks(delayTaps: number, peaks: LineCandidate[]): void {
    const azimuths = this.#azimuths
    const energies = this.#energies
    const count = azimuths.length
    const { stepsRad } = this.#beams
    const isHigherAt = (beam: number, at: number, side: number) => {
      const energy = energies[beam * count + at]
      if (energies[wrap(beam + side, stepsRad.length) * count + at] > energy) return true
      const next = wrap(at + side, count)
      // Across a gap in the scan the next azimuth is no neighbour.
      return (
        energies[beam * count + next] > energy &&
        gapDeg(azimuths[next], azimuths[at]) < 0.75 * this.#model.pattern.beamwidthDeg
      )
    }
    for (let beam = 0; beam < stepsRad.length; beam++) {
      for (let at = 0; at < count; at++) {
        const energy = energies[beam * count + at]
        if (energy <= azimuths[at].noiseThreshold || isHigherAt(beam, at, -1) || isHigherAt(beam, at, 1)) continue
        peaks.push({ delayTaps, stepRad: stepsRad[beam], azimuthDeg: azimuths[at].azimuthDeg, energy })
      }
    }
  }
}
