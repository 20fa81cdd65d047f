// A series used as a small table: its rows as points, in line protocol.
import { createHash } from 'node:crypto'
import { Point } from '@influxdata/influxdb-client'
import { tagValue } from './tag-value.ts'

/** Every number is stored as a float, so that no field ever has two types. Null and undefined are left out. */
export type Row = Record<string, number | string | boolean | null | undefined>

export interface SeriesName {
  measurement: string
  /** The ids as the user wrote them. */
  tags: Record<string, string>
}

/** All the rows that a series is to have. They are made on demand, because they are far larger than their source. */
export interface SeriesContent extends SeriesName {
  rows(): Row[]
}

const NS_PER_SECOND = 1_000_000_000n
/** InfluxDB takes 64 KB in a string, and a UTF-16 unit is at most three bytes. */
const LONGEST_TEXT = 20_000

const sha256 = (data: string): string => createHash('sha256').update(data).digest('hex')

/** Numbers go in as bytes, which is faster than JSON and tells an infinity from null. */
export function digestOf(rows: Row[]): string {
  const numbers: number[] = []
  let text = ''
  for (const row of rows) {
    for (const field in row) {
      const value = row[field]
      if (typeof value === 'number') numbers.push(value)
      text += typeof value === 'number' ? `${field},` : `${field}=${JSON.stringify(value)},`
    }
    text += '\n'
  }
  return createHash('sha256').update(text).update(new Float64Array(numbers)).digest('hex').slice(0, 32)
}

export function pointOf({ measurement, tags }: SeriesName, row: Row): Point {
  const point = new Point(measurement)
  for (const [key, id] of Object.entries(tags)) point.tag(key, tagValue(id))
  const infinite: string[] = []
  for (const [field, value] of Object.entries(row)) {
    if (value === null || value === undefined) continue
    if (typeof value === 'boolean') point.booleanField(field, value)
    else if (typeof value === 'string') point.stringField(field, shortened(value))
    else if (Math.abs(value) === Infinity) infinite.push(`${field} = ${value > 0 ? '+' : '-'}∞`)
    else if (!Number.isNaN(value)) point.floatField(field, value)
  }
  // InfluxDB has no infinity, and a large number in its place would spoil any mean taken over the field.
  return infinite.length > 0 ? point.stringField('infinite', infinite.join(', ')) : point
}

const shortened = (text: string): string => (text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text)

export const lineOf = (point: Point, timeNs: string): string => point.timestamp(timeNs).toLineProtocol() as string

/**
 * Row n gets a timestamp of n seconds, so rows keep their order and no clock is involved. InfluxDB merges the fields of
 * points with one timestamp, which would keep a figure that has become null. So the fraction of the second is a hash of
 * the field names.
 */
export function linesByTimeNs(series: SeriesName, rows: Row[], digest: string): Map<string, string> {
  const points = rows.map((row) => pointOf(series, row).booleanField('current', true))
  points[0]?.stringField('digest', digest)
  const fractions = new Map<string, bigint>()
  const lines = new Map<string, string>()
  points.forEach((point, index) => {
    const names = Object.keys(point.fields).sort().join()
    const fractionNs = fractions.get(names) ?? BigInt(`0x${sha256(names)}`) % NS_PER_SECOND
    fractions.set(names, fractionNs)
    const timeNs = String(BigInt(index) * NS_PER_SECOND + fractionNs)
    lines.set(timeNs, lineOf(point, timeNs))
  })
  return lines
}

/** Takes a row out of every panel. A delete would do, but it is slow, and stalls writes to the whole shard. */
export const retiringLine = (series: SeriesName, timeNs: string): string =>
  lineOf(pointOf(series, { current: false }), timeNs)
