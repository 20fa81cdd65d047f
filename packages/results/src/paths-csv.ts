import { settingsOf, wrap } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import {
  type AngleKind,
  pathXprBoundDb,
  pathXprDb,
  polarizedAngleDeg,
  relativePowerDb,
  VIEWS,
} from '@polarstream/statistics'
import { CsvWriter, encodedCells } from './csv-writer.ts'
import type { ResultSet } from './result-set.ts'

const COLUMNS = [
  ...['area', 'location', 'delay_ns', 'azimuth_deg', 'elevation_deg', 'p_vv', 'p_vh', 'p_hv', 'p_hh'],
  ...VIEWS.map(({ name }) => `theta_${name}_deg`),
  ...['path_xpr_tx_v_db', 'path_xpr_tx_h_db', 'relative_power_tx_v_db', 'relative_power_tx_h_db', 'bearing_deg'],
  ...['p_vh_bounded', 'p_hv_bounded', 'p_vh_bound', 'p_hv_bound', 'path_xpr_tx_v_min_db', 'path_xpr_tx_h_min_db'],
  ...['counted', 'simulated', 'polarized_angle'],
  ...['departure_azimuth_deg', 'departure_elevation_deg'],
]

function writePath(csv: CsvWriter, path: Path, kind: AngleKind, totalPower: number | null, headingDeg: number | null) {
  csv.fixed(path.delayNs)
  csv.fixed(path.azimuthDeg)
  csv.fixed(path.elevationDeg)
  csv.significant(path.pVv)
  csv.significant(path.pVh)
  csv.significant(path.pHv)
  csv.significant(path.pHh)
  for (const view of VIEWS) csv.fixed(polarizedAngleDeg(path, view, kind))
  csv.fixed(pathXprDb(path, 'V'))
  csv.fixed(pathXprDb(path, 'H'))
  csv.fixed(relativePowerDb(path, 'V', totalPower))
  csv.fixed(relativePowerDb(path, 'H', totalPower))
  csv.fixed(headingDeg === null || path.azimuthDeg === null ? null : wrap(headingDeg + path.azimuthDeg, 360))
  csv.fixed(path.pVh === null ? null : Number(path.pVhBound !== null))
  csv.fixed(path.pHv === null ? null : Number(path.pHvBound !== null))
  csv.significant(path.pVhBound)
  csv.significant(path.pHvBound)
  csv.fixed(pathXprBoundDb(path, 'V'))
  csv.fixed(pathXprBoundDb(path, 'H'))
}

/** The paths of every location; `counted` tells those that are in their area's figures. */
export function* pathsCsv({ locations }: ResultSet): Iterable<Uint8Array> {
  const csv = new CsvWriter(COLUMNS)
  const kinds = new Map<string, AngleKind>()
  for (const { result, counted } of locations) {
    const { take, analysis, figures } = result
    const kind = kinds.get(analysis.settingsJson) ?? settingsOf(analysis).polarizedAngle
    kinds.set(analysis.settingsJson, kind)
    const place = encodedCells(take.area, take.location)
    const labels = encodedCells(counted, take.simulated, kind)
    for (const path of result.paths) {
      csv.cells(place)
      writePath(csv, path, kind, figures.totalPower, take.headingDeg)
      csv.cells(labels)
      csv.fixed(path.departureAzimuthDeg)
      csv.fixed(path.departureElevationDeg)
      csv.endRow()
    }
    yield* csv.drain()
  }
  yield* csv.finish()
}
