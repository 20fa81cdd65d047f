// The pointings of a rotator or a gimbal.
import { RAD_PER_DEG, upperMedian, wrap, wrapSigned } from '@polarstream/core'
import { azimuthKey, type Layout } from '@polarstream/schemas'
import type { Direction } from './direction.ts'

export class Scan {
  /** In the order of the layout. */
  readonly pointings: Direction[]
  /** The distinct azimuths in clockwise order, and the distinct tilts from the lowest. */
  readonly azimuthsDeg: number[]
  readonly elevationsDeg: number[]
  /** The usual step; Infinity for an angle that is not scanned. */
  readonly azimuthStepDeg: number
  readonly elevationStepDeg: number
  readonly fullCircle: boolean
  /** [pointing]: its index in `azimuthsDeg`. */
  readonly columns: number[]

  constructor({
    azimuthsDeg,
    elevationsDeg,
    fullCircle,
  }: Pick<Layout, 'azimuthsDeg' | 'elevationsDeg' | 'fullCircle'>) {
    this.pointings = azimuthsDeg.map((azimuthDeg, at) => ({ azimuthDeg, elevationDeg: elevationsDeg?.[at] ?? 0 }))
    const distinct = [...new Map(azimuthsDeg.map((deg) => [azimuthKey(deg), deg])).values()]
    this.azimuthsDeg = distinct.sort((a, b) => wrap(a - azimuthsDeg[0], 360) - wrap(b - azimuthsDeg[0], 360))
    this.elevationsDeg = [...new Set(elevationsDeg ?? [0])].sort((a, b) => a - b)
    const stepOf = (degs: number[]) =>
      upperMedian(degs.slice(1).map((deg, at) => wrap(deg - degs[at], 360))) ?? Infinity
    this.azimuthStepDeg = stepOf(this.azimuthsDeg)
    this.elevationStepDeg = stepOf(this.elevationsDeg)
    this.fullCircle = fullCircle
    const columnOf = new Map(this.azimuthsDeg.map((deg, column) => [azimuthKey(deg), column]))
    this.columns = azimuthsDeg.map((deg) => columnOf.get(azimuthKey(deg)) as number)
  }

  get turns(): boolean {
    return this.azimuthsDeg.length > 1
  }

  get tilts(): boolean {
    return this.elevationsDeg.length > 1
  }

  /** The pointings next to one, diagonals included. Near the zenith, many azimuths are within one step. */
  neighboursOf(pointing: number): number[] {
    const { pointings, columns, azimuthsDeg, elevationsDeg } = this
    const own = pointings[pointing]
    const row = elevationsDeg.indexOf(own.elevationDeg)
    const nearRows = elevationsDeg.slice(Math.max(0, row - 1), row + 2)
    return [...pointings.keys()].filter((other) => {
      const { azimuthDeg, elevationDeg } = pointings[other]
      if (other === pointing || !nearRows.includes(elevationDeg)) return false
      const gap = Math.abs(columns[other] - columns[pointing])
      if (gap <= 1 || (this.fullCircle && gap === azimuthsDeg.length - 1)) return true
      const level = Math.cos(Math.max(Math.abs(elevationDeg), Math.abs(own.elevationDeg)) * RAD_PER_DEG)
      return Math.abs(wrapSigned(azimuthDeg - own.azimuthDeg, 360)) * level <= this.azimuthStepDeg
    })
  }

  /** An azimuth as the rotator would read it: a rotator that reads −30° to 30° gets its paths that way too. */
  asReading(azimuthDeg: number): number {
    return this.azimuthsDeg.some((deg) => deg < 0) ? wrapSigned(azimuthDeg, 360) : wrap(azimuthDeg, 360)
  }
}
