// The receiver's gain in each sweep and chain, from a table.
import { describeSweep, rxPolsOf, type SweepShape } from '@polarstream/core'
import { readTable, type Table, type TableRow } from '@polarstream/formats'
import { azimuthKey } from '@polarstream/schemas'
import { malformed } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import { headerOf } from '../tables/find-column.ts'

const HEADINGS = {
  gain: ['gain_db'],
  location: ['location', 'id'],
  txPol: ['tx_pol'],
  azimuth: ['azimuth_deg', 'azimuth'],
  elevation: ['elevation_deg', 'elevation'],
  rxPol: ['rx_pol'],
  element: ['element'],
}
const OTHER_COLUMNS = 'location, tx_pol, azimuth_deg, elevation_deg, rx_pol and element'
const LARGEST_GAIN_DB = 200

/** Null stands for "any". */
interface GainRow {
  line: number
  gainDb: number
  txPol: string | null
  azimuth: number | null
  elevation: number | null
  rxPol: string | null
  element: number | null
}

function rowsOf(table: Table, { names, sounder }: RecordingSpec): GainRow[] {
  const columnOf = (key: keyof typeof HEADINGS) => table.column(...HEADINGS[key])
  const gain = columnOf('gain')
  if (gain === undefined) {
    throw malformed(headerOf(table), `a table of gains needs the column gain_db, and may have ${OTHER_COLUMNS}`)
  }
  // With more rows, a misspelt heading shows as two rows that fit one port.
  const known = Object.values(HEADINGS).map((headings) => table.column(...headings))
  const unknown = table.columns.find((_, column) => !known.includes(column))
  if (unknown && table.rows.length === 1) {
    throw malformed(headerOf(table), `the column "${unknown}" is not known; a table of gains may have ${OTHER_COLUMNS}`)
  }
  const text = (row: TableRow, column?: number) => (column === undefined ? '' : row.cells[column].trim()) || null
  const number = (row: TableRow, column: number | undefined, largest: number) => {
    const value = column === undefined ? null : table.number(row, column, largest)
    if (column === undefined || value === null || Math.abs(value) <= largest) return value
    throw malformed(table.where(row, column), `it must be a number from -${largest} to ${largest}`)
  }
  const polarization = (row: TableRow, column?: number) => {
    const value = text(row, column)?.toUpperCase() ?? null
    if (column === undefined || value === null || value === 'V' || value === 'H') return value
    throw malformed(table.where(row, column), 'it must be V, H or empty')
  }
  const angleKey = (deg: number | null, sign = 1) => (deg === null ? null : azimuthKey(sign * deg))
  return table.rows
    .filter((row) => (text(row, columnOf('location')) ?? names.id) === names.id)
    .map((row) => {
      const gainDb = number(row, gain, LARGEST_GAIN_DB)
      if (gainDb === null) throw malformed(table.where(row, gain), 'it is empty; give the gain in dB')
      return {
        line: row.line,
        gainDb,
        txPol: polarization(row, columnOf('txPol')),
        azimuth: angleKey(
          number(row, columnOf('azimuth'), 720),
          sounder.azimuthDirection === 'counterclockwise' ? -1 : 1,
        ),
        elevation: angleKey(number(row, columnOf('elevation'), 90)),
        rxPol: polarization(row, columnOf('rxPol')),
        element: number(row, columnOf('element'), 1e4),
      }
    })
}

/** For each sweep, the gain of each of its ports in dB, [rxPol][element]. Exactly one row must fit each. */
export async function readGainTable(path: string, spec: RecordingSpec, sweeps: SweepShape[]): Promise<number[][]> {
  const table = await readTable(path, { encoding: spec.data.encoding, expect: Object.values(HEADINGS).flat() })
  const rows = rowsOf(table, spec)
  const fits = <T>(stated: T | null, value: T) => stated === null || stated === value
  return sweeps.map((sweep) => {
    const ofSweep = rows.filter(
      ({ txPol, azimuth, elevation }) =>
        fits(txPol, sweep.txPol) &&
        fits(azimuth, azimuthKey(sweep.azimuthDeg)) &&
        fits(elevation, azimuthKey(sweep.elevationDeg ?? 0)),
    )
    return rxPolsOf(sweep.rxPols).flatMap((rxPol) =>
      Array.from({ length: sweep.elements }, (_, element) => {
        const [row, other] = ofSweep.filter((one) => fits(one.rxPol, rxPol) && fits(one.element, element))
        if (row && !other) return row.gainDb
        const port = `${describeSweep(sweep)}, Rx ${rxPol}${sweep.elements > 1 ? ` element ${element}` : ''} at location ${spec.names.id}`
        throw row
          ? malformed(
              `${path}, lines ${row.line} and ${other.line}`,
              `both give the gain of ${port}; keep one, or check the headings (${OTHER_COLUMNS})`,
            )
          : malformed(path, `no row gives the gain of ${port}`)
      }),
    )
  })
}
