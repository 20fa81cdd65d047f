// Looks for paths in the residual of any array, on a grid of about half a resolution cell in delay and in both angles.
import { DirectionGrid, dot, Resolution } from '@polarstream/array'
import { wrap } from '@polarstream/core'
import { diffuseFactor } from '../diffuse-factor.ts'
import type { Candidate, DelayScan, Detector } from '../model.ts'
import { exceedanceLevel, quantile } from '../noise.ts'
import { energyOf } from '../observations.ts'
import { type Beam, beamsOn, FilteredResidual } from './beams.ts'
import type { GeneralArray, GeneralPlace } from './general-array.ts'

/** To save time, a delay is searched only if its plain power shows this share of what a path at the noise threshold would add. */
const SCREEN_SHARE = 0.4
/** A delay whose residual has fallen under this share of the noise threshold is not searched again. */
const KEEP_SHARE = 0.75
/** A wideband array is steered in steps of this share of a delay cell, a quarter of the pulse's width. */
const STEPS_PER_CELL = 2
/** The diffuse level is the median over the azimuths at one elevation, if there are this many, and else over all beams. */
const LEAST_ROW_BEAMS = 8
/**
 * A small array's side lobes fill all its beams, so the paths themselves would pass for diffuse power. A peak that holds
 * this share of all the energy at its delay is a path. Diffuse power on 10 ports gives that in 2% of delays.
 */
const DOMINANT_SHARE = 0.5

interface TestedBeam extends Beam {
  /** The index in the grid. */
  index: number
  /** The energy that noise shows on average, and that which it is not expected to pass. */
  noiseMean: number
  noiseThreshold: number
}

export class GeneralDetector implements Detector {
  allowsForDiffuse = true
  readonly #model: GeneralArray
  readonly #scan: DelayScan
  readonly #grid: DirectionGrid
  readonly #beams: TestedBeam[]
  readonly #byIndex: (TestedBeam | undefined)[] = []
  readonly #stepTaps: number
  /** The furthest that a wave leads or lags on any element. */
  readonly #reachSteps: number
  /** By delay cell: for each row of the grid the power over the noise, at least 1; and the energy of all ports. */
  readonly #levels = new Map<number, { byRow: number[]; total: number }>()
  #cells: number[]

  constructor(model: GeneralArray, scan: DelayScan, falseAlarmRate: number) {
    this.#model = model
    this.#scan = scan
    this.#stepTaps = scan.cellTaps / STEPS_PER_CELL
    this.#grid = new DirectionGrid(model.view, new Resolution(model.array))
    const beams = beamsOn(model, this.#grid, this.#stepTaps)
    const probability = falseAlarmRate / (scan.cells * beams.filter(Boolean).length)
    this.#beams = beams.flatMap((beam, index) => {
      if (!beam) return []
      const means = beam.shares.flatMap(({ looks, weight }) =>
        looks.flatMap(({ channels }) => channels.map((channel) => weight * scan.safeNoise[channel.index])),
      )
      const noiseMean = means.reduce((sum, mean) => sum + mean)
      return [{ ...beam, index, noiseMean, noiseThreshold: exceedanceLevel(means, probability) }]
    })
    for (const beam of this.#beams) this.#byIndex[beam.index] = beam
    this.#reachSteps = Math.ceil(model.longestLeadTaps / this.#stepTaps)
    this.#cells = this.#screenedCells()
  }

  candidates(): (Candidate & GeneralPlace)[] {
    const residual = new FilteredResidual(this.#model, this.#stepTaps)
    const energies = new Float64Array(this.#grid.directions.length)
    const peaks: (Candidate & GeneralPlace)[] = []
    this.#cells = this.#cells.filter((cell) => {
      const step = cell * STEPS_PER_CELL
      residual.forgetBefore(step - this.#reachSteps)
      for (const beam of this.#beams) energies[beam.index] = residual.energy(beam, step)
      if (!this.#beams.some(({ index, noiseThreshold }) => energies[index] > KEEP_SHARE * noiseThreshold)) {
        this.#levels.delete(cell)
        return false
      }
      this.#levels.set(cell, { byRow: this.#levelsByRow(energies), total: energyOf(residual.row(step)) })
      for (const index of this.#grid.peaksOf(energies)) {
        const { direction, pointing, noiseThreshold } = this.#byIndex[index] as TestedBeam
        const energy = energies[index]
        if (energy > noiseThreshold) peaks.push({ delayTaps: cell * this.#scan.cellTaps, direction, pointing, energy })
      }
      return true
    })
    return peaks.filter((peak) => peak.energy > this.thresholdAt(peak)).sort((a, b) => b.energy - a.energy)
  }

  thresholdAt(place: GeneralPlace): number {
    return this.#nearest(place).noiseThreshold * (this.allowsForDiffuse ? this.diffuseFactorAt(place) : 1)
  }

  diffuseFactorAt(place: GeneralPlace): number {
    const { index, noiseThreshold } = this.#nearest(place)
    const cell = Math.round(place.delayTaps / this.#scan.cellTaps)
    const levelsAt = (widths: number) => this.#levels.get(wrap(cell + 2 * widths, this.#scan.cells))
    const factor = diffuseFactor((widths) => levelsAt(widths)?.byRow[this.#grid.rowOf[index]] ?? 1)
    return Math.max(1, Math.min(factor, (DOMINANT_SHARE * (levelsAt(0)?.total ?? Infinity)) / noiseThreshold))
  }

  energyAt(place: GeneralPlace): number {
    const residual = new FilteredResidual(this.#model, this.#stepTaps)
    return residual.energy(this.#nearest(place), Math.round(place.delayTaps / this.#stepTaps))
  }

  #nearest({ direction }: GeneralPlace): TestedBeam {
    return (
      this.#byIndex[this.#grid.nearest(direction)] ??
      this.#beams.reduce((best, beam) =>
        dot(beam.direction, direction) > dot(best.direction, direction) ? beam : best,
      )
    )
  }

  #levelsByRow(energies: Float64Array): number[] {
    const rows: number[][] = []
    for (const { index, noiseMean } of this.#beams) {
      const row = this.#grid.rowOf[index]
      rows[row] ??= []
      rows[row].push(energies[index] / noiseMean)
    }
    const all = rows.flat()
    // With so few beams, one path could fill them all.
    if (all.length < LEAST_ROW_BEAMS) return []
    const overall = quantile(all, 0.5)
    return rows.map((ratios) => Math.max(1, ratios.length < LEAST_ROW_BEAMS ? overall : quantile(ratios, 0.5)))
  }

  /** The delay cells whose plain power allows a path, and those that such a path crosses on its way over the array. */
  #screenedCells(): number[] {
    const { looks, channelCount, elements } = this.#model.data
    const { powers, noise, cells } = this.#scan
    const reachCells = Math.floor(this.#reachSteps / STEPS_PER_CELL)
    const excess = new Float64Array(looks.length)
    // The beams of a still array all weigh the looks alike.
    const beams = this.#model.array.frames.length === 1 ? this.#beams.slice(0, 1) : this.#beams
    const passes = ({ shares, noiseMean, noiseThreshold }: TestedBeam) => {
      let energy = 0
      for (const share of shares) for (const { index } of share.looks) energy += share.weight * excess[index]
      return energy > SCREEN_SHARE * (noiseThreshold - noiseMean)
    }
    const marked = new Uint8Array(cells)
    for (let cell = 0; cell < cells; cell++) {
      for (const look of looks) {
        excess[look.index] = 0
        for (const { index } of look.channels)
          excess[look.index] += elements * (powers[cell * channelCount + index] - noise[index])
      }
      if (beams.some(passes))
        for (let near = cell - reachCells; near <= cell + reachCells; near++) marked[wrap(near, cells)] = 1
    }
    return [...marked.keys()].filter((cell) => marked[cell])
  }
}
