import type { LocationResult } from '@polarstream/schemas'
import { GOLDEN, readCsv } from '../../../../test/support/cli.ts'
import { pathWith, type ResultFields, resultOf } from './locations.ts'

/** The results of the golden campaign, from its expected paths. */
export function goldenResults(fields?: ResultFields): LocationResult[] {
  const rows = readCsv(GOLDEN, 'expected-paths.csv')
  return ['L1', 'L2', 'L3'].map((location) => {
    const paths = rows
      .filter((row) => row.location === location)
      .map((row) =>
        pathWith({
          delayNs: Number(row.delay_ns),
          azimuthDeg: Number(row.azimuth_deg),
          elevationDeg: Number(row.elevation_deg),
          pVv: Number(row.p_vv),
          pVh: Number(row.p_vh),
          pHv: Number(row.p_hv),
          pHh: Number(row.p_hh),
        }),
      )
    return resultOf(location, paths, fields)
  })
}
