import { floatsOf, wrap } from '@polarstream/core'
import type { LocationResult, Pictures } from '@polarstream/schemas'

export const ELEVATIONS = 181
/** The colour scale of a picture reaches this far under its highest cell. */
export const PICTURE_RANGE_DB = 40

/** As a chart's picture wants it: one byte a cell, [azimuth][column], 0 for no data. */
type Levels = Uint8Array

/** A location's pictures with the two images as levels of their colour scale. */
export interface PictureLevels
  extends Omit<Pictures, 'azimuthsDeg' | 'totalProfileDb' | 'azimuthDelayDb' | 'azimuthElevationDb'> {
  /** The rows of both images: the rotator's readings or, if `steered`, the directions of the beams. */
  azimuthsDeg: number[]
  steered: boolean
  tapNs: number
  totalProfileDb: Float32Array
  azimuthDelay: Levels
  azimuthElevation: Levels
}

function levelsOf(bytes: Uint8Array): Levels {
  const cellsDb = floatsOf(bytes)
  let highestDb = -Infinity
  for (let at = 0; at < cellsDb.length; at++) if (cellsDb[at] > highestDb) highestDb = cellsDb[at]
  const levels = new Uint8Array(cellsDb.length)
  for (let at = 0; at < levels.length; at++) {
    if (Number.isFinite(cellsDb[at]))
      levels[at] = Math.max(1, Math.round(255 - (254 * (highestDb - cellsDb[at])) / PICTURE_RANGE_DB))
  }
  return levels
}

/** Null if the result has none, or none that fit its layout. */
export function pictureLevels({ pictures, take: { recording } }: LocationResult): PictureLevels | null {
  if (!pictures || !recording) return null
  const { totalProfileDb, azimuthDelayDb, azimuthElevationDb, ...rest } = pictures
  const { layout, sounder } = recording
  const azimuthsDeg = pictures.azimuthsDeg ?? layout.azimuthsDeg
  const columnBytes = 4 * azimuthsDeg.length
  const fits =
    totalProfileDb.length === 4 * layout.taps &&
    azimuthDelayDb.length > 0 &&
    azimuthDelayDb.length % columnBytes === 0 &&
    [0, ELEVATIONS * columnBytes].includes(azimuthElevationDb.length)
  if (!fits) return null
  return {
    ...rest,
    azimuthsDeg,
    steered: Boolean(pictures.azimuthsDeg),
    tapNs: 1e9 / sounder.sampleRateHz,
    totalProfileDb: floatsOf(totalProfileDb),
    azimuthDelay: levelsOf(azimuthDelayDb),
    azimuthElevation: levelsOf(azimuthElevationDb),
  }
}

/** Puts the azimuths on an even axis that rises, through 360° if it must. */
export function azimuthAxis(azimuthsDeg: number[]): {
  domain: [number, number]
  sweepOfCell: number[]
} {
  const [firstDeg] = azimuthsDeg
  const turnedDeg = azimuthsDeg.map((azimuthDeg) => wrap(azimuthDeg - firstDeg, 360))
  const spanDeg = Math.max(...turnedDeg)
  const stepDeg = spanDeg / (azimuthsDeg.length - 1)
  const even = turnedDeg.every((deg, at) => Math.abs(deg - at * stepDeg) < 0.02 * stepDeg)
  const cells = even ? azimuthsDeg.length : 360
  const sweepOfCell = Array.from({ length: cells }, (_, cell) => {
    const deg = ((cell + 0.5) / cells) * (spanDeg + stepDeg) - stepDeg / 2
    return turnedDeg.reduce((best, own, at) => (Math.abs(own - deg) < Math.abs(turnedDeg[best] - deg) ? at : best), 0)
  })
  return { domain: [firstDeg - stepDeg / 2, firstDeg + spanDeg + stepDeg / 2], sweepOfCell }
}
