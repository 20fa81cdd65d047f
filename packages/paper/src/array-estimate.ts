// Steps 4 to 7 of the method for any sounder: at each cluster, the peaks over the beams that the sounder has. Those are
// the beams of its array at each pointing of its rotator or gimbal. See docs/sounders.md.
import { directionOf, Frame, Scan, type Vector } from '@polarstream/array'
import {
  EMPTY_PATH,
  fromDb,
  PolarstreamError,
  powerKey,
  rxPolsOf,
  type Settings,
  type SweepGrid,
  wrapSigned,
} from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { ArrayBeams, type Beam } from './array-beams.ts'
import type { DelayProfiles } from './delay-profiles.ts'
import { noiseLimit } from './noise-law.ts'

/** A peak must be this many times stronger than the side lobes of stronger peaks. A circle's are only 8 dB down. */
const SIDE_LOBE_MARGIN = 2
/** The chance that noise gives one cluster a peak. */
const FALSE_PEAK_RATE = 0.01
/** A peak is followed to this step, and reported to twice as much. */
const FINEST_STEP_DEG = 0.05
/** The most that a peak between the directions of the grid can gain, as a power ratio. */
const GRID_LOSS = 2

interface Peak {
  pointing: number
  /** In the antenna's frame. */
  local: Vector
  beam: Beam
  power: number
}

type PowerOf = (beam: Beam) => number

const rounded = (deg: number) => Math.round(deg / (2 * FINEST_STEP_DEG)) / (1 / (2 * FINEST_STEP_DEG)) + 0

export class BeamSearch {
  readonly beams: ArrayBeams
  readonly scan: Scan
  readonly frames: Frame[]

  constructor(private readonly grid: SweepGrid) {
    this.beams = new ArrayBeams(grid)
    this.scan = new Scan(grid.layout)
    this.frames = this.scan.pointings.map((pointing) => new Frame(pointing))
    const formsBeams = this.beams.beams.length > 1
    if (formsBeams && grid.sweeps.flat().some((sweep) => sweep?.meanSnapshot.length === 0)) {
      const problem = 'a sweep has no meanSnapshot, which the beams of this array need; send the sweeps with it'
      throw new PolarstreamError('ESTIMATOR_UNFIT', problem)
    }
  }

  /** The power of any beam at one pointing and tap, summed over the polarization pairs. */
  powerAt(pointing: number, tap: number): PowerOf {
    const pairs = this.grid.sweeps.flatMap((pass) => (pass[pointing] ? this.beams.at(pass[pointing], tap) : []))
    return (beam) => pairs.reduce((sum, powerOf) => sum + powerOf(beam), 0)
  }

  pathsAt(tap: number, noiseThreshold: number, settings: Settings): Path[] {
    const { grid, beams } = this.beams
    const powerOf = this.frames.map((_, pointing) => this.powerAt(pointing, tap))
    const powers = powerOf.map((one) => beams.map(one))
    const highest = powers.reduce((most, row) => row.reduce((a, b) => Math.max(a, b), most), 0)
    const range = fromDb(-settings.azimuthRangeDb)
    const peaks = powers
      .flatMap((row, pointing) =>
        grid
          .peaksOf(row, Math.max(highest * range, Math.min(noiseThreshold, highest)) / GRID_LOSS)
          .map((at) => ({ pointing, local: grid.directions[at], beam: beams[at], power: row[at] })),
      )
      .filter((peak) => this.#beatsNeighbours(peak, powerOf))
      .map((peak) => this.#climb(peak, powerOf[peak.pointing]))
      .sort((a, b) => b.power - a.power)
    const kept = peaks.slice(0, 1)
    for (const peak of peaks.slice(1)) {
      if (peak.power < peaks[0].power * range || peak.power <= noiseThreshold) break
      if (!this.#isSideLobe(peak, kept, powerOf[peak.pointing]) && this.#inElevationRange(peak, kept, settings))
        kept.push(peak)
    }
    return kept.map((peak) => this.#pathOf(peak, tap))
  }

  #world({ pointing, local }: Peak): Vector {
    return this.frames[pointing].toWorld(local)
  }

  /** The beam at another pointing that looks the same way as a peak's. */
  #sameWay(peak: Peak, pointing: number): Beam {
    if (pointing === peak.pointing || this.beams.beams.length === 1) return peak.beam
    return this.beams.towards(this.frames[pointing].toLocal(this.#world(peak)))
  }

  #beatsNeighbours(peak: Peak, powerOf: PowerOf[]): boolean {
    return this.scan.neighboursOf(peak.pointing).every((other) => {
      const power = powerOf[other](this.#sameWay(peak, other))
      return other < peak.pointing ? peak.power > power : peak.power >= power
    })
  }

  #climb(start: Peak, powerOf: PowerOf): Peak {
    const { view, resolution } = this.beams
    const moves = [...(view.hasAzimuth ? [[1, 0]] : []), ...(view.hasElevation ? [[0, 1]] : [])]
    let best = start
    for (let stepDeg = resolution.acrossDeg / 2; stepDeg >= FINEST_STEP_DEG / 2 && moves.length > 0; ) {
      const from = best
      const { azimuthDeg, elevationDeg } = directionOf(from.local)
      for (const [across, up] of moves) {
        for (const deg of [stepDeg, -stepDeg]) {
          const local = view.onChosenSide(view.towards(azimuthDeg + across * deg, elevationDeg + up * deg))
          const beam = this.beams.towards(local)
          const power = powerOf(beam)
          if (power > best.power) best = { pointing: start.pointing, local, beam, power }
        }
      }
      if (best === from) stepDeg /= 2
    }
    return { ...best, local: view.reported(best.local) }
  }

  /** A circle's first side lobe is only 8 dB down, so no fixed range keeps side lobes out as it does for a line. */
  #isSideLobe(peak: Peak, stronger: Peak[], powerOf: PowerOf): boolean {
    let amplitude = 0
    for (const other of stronger) {
      if (other.pointing !== peak.pointing && !this.beams.view.hasAzimuth) continue
      const beam = this.#sameWay(other, peak.pointing)
      amplitude += Math.sqrt(powerOf(beam) * this.beams.leakage(beam, peak.beam))
    }
    return peak.power <= SIDE_LOBE_MARGIN * amplitude ** 2
  }

  #inElevationRange(peak: Peak, stronger: Peak[], settings: Settings): boolean {
    const { view, resolution } = this.beams
    const sameDeg = view.hasAzimuth ? resolution.acrossDeg : Math.min(180, this.scan.azimuthStepDeg / 2)
    const azimuthOf = (one: Peak) => directionOf(this.#world(one)).azimuthDeg
    const above = stronger.find((other) => Math.abs(wrapSigned(azimuthOf(other) - azimuthOf(peak), 360)) <= sameDeg)
    return !above || peak.power >= above.power * fromDb(-settings.elevationRangeDb)
  }

  #pathOf(peak: Peak, tap: number): Path {
    const { view } = this.beams
    const pointing = this.scan.pointings[peak.pointing]
    const found = directionOf(this.#world(peak))
    const path: Path = {
      ...EMPTY_PATH,
      delayNs: (tap * 1e9) / this.grid.sounder.sampleRateHz,
      azimuthDeg: view.hasAzimuth ? rounded(this.scan.asReading(rounded(found.azimuthDeg))) : pointing.azimuthDeg,
      elevationDeg: view.hasElevation ? rounded(found.elevationDeg) : this.scan.tilts ? pointing.elevationDeg : null,
    }
    for (const sweep of this.grid.sweeps.map((pass) => pass[peak.pointing])) {
      if (!sweep) continue
      const powers = this.beams.at(sweep, tap)
      for (const [rx, rxPol] of rxPolsOf(sweep.rxPols).entries())
        path[powerKey(sweep.txPol, rxPol)] = powers[rx](peak.beam)
    }
    return path
  }
}

export function arrayPaths(grid: SweepGrid, profiles: DelayProfiles, settings: Settings): Path[] {
  const search = new BeamSearch(grid)
  const { noiseGain, beams } = search.beams
  const pointings = search.frames.length
  const looks = grid.layout.snapshots * grid.layout.passes.reduce((sum, { rxPols }) => sum + rxPols.length, 0)
  const margin = Math.max(
    fromDb(settings.noiseMarginDb),
    noiseLimit(looks, FALSE_PEAK_RATE / (pointings * beams.length)),
  )
  const threshold = (margin * noiseGain * profiles.noise) / pointings
  return profiles.clusterTaps.flatMap((tap) => search.pathsAt(tap, threshold, settings))
}
