import { wrapSigned } from '@polarstream/core'
import { readTable } from '@polarstream/formats'
import type { MeasuredPattern } from '@polarstream/schemas'
import { malformed } from '../failures.ts'
import { headerOf } from './find-column.ts'

const HEADINGS = { azimuth: ['azimuth_deg'], elevation: ['elevation_deg'], gain: ['gain_db', 'gain_dbi'] }

/** A table of one row per direction, in any order, as a grid with its peak at 0 dB. */
export async function readAntennaPattern(path: string): Promise<MeasuredPattern> {
  const table = await readTable(path, { expect: Object.values(HEADINGS).flat() })
  const [azimuth, elevation, gain] = Object.values(HEADINGS).map((headings) => table.column(...headings))
  if (azimuth === undefined || gain === undefined) {
    throw malformed(headerOf(table), 'a pattern needs the columns azimuth_deg and gain_db, and may have elevation_deg')
  }

  const cuts = new Map<number, Map<number, { gainDb: number; givenDeg: number }>>()
  for (const row of table.rows) {
    const cell = (column: number, largest: number) => {
      const value = table.number(row, column, largest)
      if (value !== null && Math.abs(value) <= largest) return value
      throw malformed(table.where(row, column), `it must be a number from -${largest} to ${largest}`)
    }
    const givenDeg = cell(azimuth, 360)
    const azimuthDeg = Math.round(wrapSigned(givenDeg, 360) * 1e6) / 1e6 + 0
    const elevationDeg = elevation === undefined ? 0 : cell(elevation, 90) + 0
    const cut = cuts.get(azimuthDeg) ?? new Map()
    cuts.set(azimuthDeg, cut)
    const earlier = cut.get(elevationDeg)
    if (earlier?.givenDeg === givenDeg)
      throw malformed(`${path}, line ${row.line}`, 'this direction stands twice; keep one')
    // A chamber's turn usually ends where it began: 360 repeats 0.
    if (!earlier) cut.set(elevationDeg, { gainDb: cell(gain, 400), givenDeg })
  }

  const ascending = (values: Iterable<number>) => [...new Set(values)].sort((a, b) => a - b)
  const azimuthsDeg = ascending(cuts.keys())
  const elevationsDeg = ascending([...cuts.values()].flatMap((cut) => [...cut.keys()]))
  if (azimuthsDeg.length < 2) throw malformed(path, 'a pattern needs gains at two azimuths or more')
  const gainsDb = azimuthsDeg.flatMap((azimuthDeg) =>
    elevationsDeg.map((elevationDeg) => {
      const point = cuts.get(azimuthDeg)?.get(elevationDeg)
      if (point) return point.gainDb
      throw malformed(path, `there is no gain at azimuth ${azimuthDeg}°, elevation ${elevationDeg}°; give a full grid`)
    }),
  )
  const peakDb = gainsDb.reduce((a, b) => Math.max(a, b))
  return { azimuthsDeg, elevationsDeg, gainsDb: gainsDb.map((gainDb) => gainDb - peakDb) }
}
