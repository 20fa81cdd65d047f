// An antenna pattern as a CSV table of one row per port and direction, in any order.
import { fromDb, RAD_PER_DEG, wrapSigned } from '@polarstream/core'
import { readTable, type Table, type TableRow } from '@polarstream/formats'
import { malformed } from '../failures.ts'
import { headerOf } from './find-column.ts'

export type Complex = [re: number, im: number]

/** The pattern of one port, or of several that share it. Values are [azimuth][elevation]. */
export interface StoredPattern {
  /** As written: V, H, an element, a port such as V3, or empty for all. */
  port: string
  azimuthsDeg: number[]
  elevationsDeg: number[]
  /** `co` and `cross` are relative to the port's own polarization, and `v` and `h` are absolute. */
  fields: Partial<Record<Field, Complex[]>>
  /** The co-polar gain as written, for a pattern that needs nothing else. */
  gainsDb: number[]
}

/** The headings of a gain, a phase, a real and an imaginary part. */
const FIELDS = {
  co: [['gain_db', 'gain_dbi'], ['phase_deg'], ['re'], ['im']],
  cross: [['cross_gain_db', 'cross_gain_dbi'], ['cross_phase_deg'], ['cross_re'], ['cross_im']],
  v: [['v_gain_db', 'v_gain_dbi'], ['v_phase_deg'], ['v_re'], ['v_im']],
  h: [['h_gain_db', 'h_gain_dbi'], ['h_phase_deg'], ['h_re'], ['h_im']],
}
type Field = keyof typeof FIELDS

function cellOf(table: Table, row: TableRow, column: number, largest: number): number {
  const value = table.number(row, column, largest)
  if (value !== null && Math.abs(value) <= largest) return value
  throw malformed(table.where(row, column), `it must be a number from -${largest} to ${largest}`)
}

function readerOf(table: Table, field: Field): { hasPhase: boolean; read(row: TableRow): Complex } | null {
  const [gain, phase, re, im] = FIELDS[field].map((headings) => table.column(...headings))
  if (gain !== undefined) {
    const read = (row: TableRow): Complex => {
      const size = fromDb(cellOf(table, row, gain, 400) / 2)
      const rad = phase === undefined ? 0 : cellOf(table, row, phase, 7200) * RAD_PER_DEG
      return [size * Math.cos(rad), size * Math.sin(rad)]
    }
    return { hasPhase: phase !== undefined, read }
  }
  if (re === undefined && im === undefined) return null
  if (re === undefined || im === undefined)
    throw malformed(headerOf(table), `the columns ${FIELDS[field][2]} and ${FIELDS[field][3]} go together`)
  return { hasPhase: true, read: (row) => [cellOf(table, row, re, 1e9), cellOf(table, row, im, 1e9)] }
}

/** The rows of one port as a full grid. */
function gridOf(table: Table, rows: TableRow[], azimuth: number, elevation: number | undefined) {
  const cuts = new Map<number, Map<number, { row: TableRow; givenDeg: number }>>()
  for (const row of rows) {
    const givenDeg = cellOf(table, row, azimuth, 360)
    const azimuthDeg = Math.round(wrapSigned(givenDeg, 360) * 1e6) / 1e6 + 0
    const elevationDeg = elevation === undefined ? 0 : cellOf(table, row, elevation, 90) + 0
    const cut = cuts.get(azimuthDeg) ?? new Map()
    cuts.set(azimuthDeg, cut)
    const earlier = cut.get(elevationDeg)
    if (earlier?.givenDeg === givenDeg)
      throw malformed(`${table.path}, line ${row.line}`, 'this direction is listed twice; keep one')
    // A chamber's turn usually ends where it began: 360 repeats 0.
    if (!earlier) cut.set(elevationDeg, { row, givenDeg })
  }
  const ascending = (values: Iterable<number>) => [...new Set(values)].sort((a, b) => a - b)
  const azimuthsDeg = ascending(cuts.keys())
  const elevationsDeg = ascending([...cuts.values()].flatMap((cut) => [...cut.keys()]))
  if (azimuthsDeg.length < 2) throw malformed(table.path, 'a pattern needs gains at two azimuths or more')
  const ordered = azimuthsDeg.flatMap((azimuthDeg) =>
    elevationsDeg.map((elevationDeg) => {
      const point = cuts.get(azimuthDeg)?.get(elevationDeg)
      if (point) return point.row
      throw malformed(
        table.path,
        `there is no gain at azimuth ${azimuthDeg}°, elevation ${elevationDeg}°; give a full grid`,
      )
    }),
  )
  return { azimuthsDeg, elevationsDeg, ordered }
}

function rowsByPort(table: Table): Map<string, TableRow[]> {
  const column = table.column('port')
  const ports = new Map<string, TableRow[]>(table.rows.length === 0 ? [['', []]] : [])
  for (const row of table.rows) {
    const port =
      column === undefined
        ? ''
        : row.cells[column]
            .trim()
            .toUpperCase()
            .replace(/\d+/, (digits) => String(Number(digits)))
    if (!/^[VH]?\d*$/.test(port))
      throw malformed(table.where(row, column as number), 'it must be V, H, an element such as 3, or a port such as V3')
    if (!ports.get(port)?.push(row)) ports.set(port, [row])
  }
  return ports
}

export async function readPatternTable(path: string): Promise<{ patterns: StoredPattern[]; warnings: string[] }> {
  const table = await readTable(path, {
    expect: ['azimuth_deg', 'elevation_deg', 'port', ...Object.values(FIELDS).flat(2)],
  })
  const [azimuth, elevation, gain] = [
    table.column('azimuth_deg'),
    table.column('elevation_deg'),
    table.column(...FIELDS.co[0]),
  ]
  const [co, cross, v, h] = (Object.keys(FIELDS) as Field[]).map((field) => readerOf(table, field))
  if (azimuth === undefined || !(co || (v?.hasPhase && h?.hasPhase))) {
    const complex = 'A dual-polarized one has v_re, v_im, h_re and h_im in place of gain_db'
    throw malformed(
      headerOf(table),
      `a pattern needs the columns azimuth_deg and gain_db, and may have elevation_deg. ${complex}`,
    )
  }
  const usesCross = co?.hasPhase && cross?.hasPhase
  const readers = Object.entries(co ? { co, cross: usesCross ? cross : null } : { v, h })
  const patterns = [...rowsByPort(table)].map(([port, rows]) => {
    const { ordered, ...angles } = gridOf(table, rows, azimuth, elevation)
    const fields = readers.flatMap(([field, reader]) => (reader ? [[field, ordered.map(reader.read)]] : []))
    const gainsDb = gain === undefined ? [] : ordered.map((row) => cellOf(table, row, gain, 400))
    return { port, ...angles, fields: Object.fromEntries(fields), gainsDb }
  })
  const unused = `${path}: the cross-polar gains are not used; taking leakage out needs phase_deg and cross_phase_deg too`
  return { patterns, warnings: cross && !usesCross ? [unused] : [] }
}
