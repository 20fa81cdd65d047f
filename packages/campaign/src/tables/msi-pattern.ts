// MSI (Planet) files: a few lines of keywords, then "HORIZONTAL n" and "VERTICAL n", each with n lines of an angle and
// a loss in dB. Horizontal angles run clockwise from boresight, and vertical ones downwards from the horizon.
import { wrap, wrapSigned } from '@polarstream/core'
import { readText } from '@polarstream/formats'
import type { MeasuredPattern } from '@polarstream/schemas'
import { malformed } from '../failures.ts'

/** A point of a cut is left out if the line between its neighbours passes this near. The pattern travels with every result. */
const TOLERANCE_DB = 0.1

type Point = [angleDeg: number, gainDb: number]

function cutOf(lines: string[], keyword: string, path: string): Point[] {
  const starts = [...lines.keys()].filter((at) => new RegExp(`^${keyword}(\\s+\\d+)?[\\s;,]*$`, 'i').test(lines[at]))
  if (starts.length !== 1)
    throw malformed(path, `an MSI pattern needs one line "${keyword} 360", and it has ${starts.length}`)
  const [start] = starts
  const points = new Map<number, number>()
  let count = 0
  for (let at = start + 1; at < lines.length && !/^[a-z]/i.test(lines[at]); at++) {
    if (lines[at] === '') continue
    const cells = lines[at]
      .split(/[\s;]+/)
      .map((cell) => (/^[+-]?[\d.,]+(e[+-]?\d+)?$/i.test(cell) ? Number(cell.replace(',', '.')) : NaN))
    if (cells.length !== 2 || !(Math.abs(cells[0]) <= 360 && Math.abs(cells[1]) <= 400))
      throw malformed(`${path}, line ${at + 1}`, 'it must hold an angle in degrees and a loss in dB')
    // 360 repeats 0.
    if (!points.has(wrap(cells[0], 360))) points.set(wrap(cells[0], 360), cells[1])
    count++
  }
  const stated = Number(/\d+/.exec(lines[start])?.[0] ?? count)
  if (count !== stated || points.size < 2)
    throw malformed(
      `${path}, line ${start + 1}`,
      `${keyword} announces ${stated} points, and ${count} follow; is the file cut short?`,
    )
  // Losses have no sign, but some programs write them as negative gains.
  const values = [...points.values()]
  const sign = values.every((value) => value <= 0) ? 1 : -1
  return [...points].map(([deg, value]): Point => [wrapSigned(deg, 360), sign * value]).sort(([a], [b]) => a - b)
}

function thinned(cut: Point[]): Point[] {
  const kept = [0]
  for (let end = 2; end < cut.length; end++) {
    const start = kept[kept.length - 1]
    const [[fromDeg, fromDb], [toDeg, toDb]] = [cut[start], cut[end]]
    const strays = ([deg, db]: Point) =>
      Math.abs(fromDb + ((toDb - fromDb) * (deg - fromDeg)) / (toDeg - fromDeg) - db) > TOLERANCE_DB
    if (cut.slice(start + 1, end).some(strays)) kept.push(end - 1)
  }
  return [...new Set([...kept, cut.length - 1])].map((at) => cut[at])
}

/** The gain in a direction is the sum of the two cuts in dB, but no lower than the lowest point of either. */
export async function readMsiPattern(path: string): Promise<MeasuredPattern> {
  // Only the header, which is not used, can hold letters of an unknown encoding.
  const text = await readText(path).catch(() => readText(path, 'windows-1252'))
  const lines = text.split(/\r\n|\r|\n/).map((line) => line.trim())
  const level = cutOf(lines, 'HORIZONTAL', path)
  const front = cutOf(lines, 'VERTICAL', path)
    .filter(([deg]) => Math.abs(deg) <= 90)
    .map(([deg, db]): Point => [0 - deg, db])
    .reverse()
  if (front.length === 0) throw malformed(path, 'its VERTICAL cut has no angle within 90° of the horizon')
  const [across, upwards] = [level, front].map((cut) => {
    const peakDb = Math.max(...cut.map(([, db]) => db))
    return thinned(cut.map(([deg, db]) => [deg, db - peakDb]))
  })
  const floorDb = Math.min(...[...across, ...upwards].map(([, db]) => db))
  return {
    azimuthsDeg: across.map(([deg]) => deg),
    elevationsDeg: upwards.map(([deg]) => deg),
    gainsDb: across.flatMap(([, acrossDb]) => upwards.map(([, upDb]) => Math.max(floorDb, acrossDb + upDb))),
  }
}
