import { POWER_KEYS, type Settings, toDb, wrap } from '@polarstream/core'
import type { Path } from '@polarstream/schemas'
import { pathPower, pathXprBoundDb, pathXprDb, polarizedAngleDeg, VIEWS } from '@polarstream/statistics'
import { caption, type SortableColumn, section } from '../blocks.ts'
import { fixed } from '../format.ts'
import { type Html, html } from '../html.ts'
import { sortedTable, type TableView } from '../sorted-table.ts'
import type { NumberedPath } from './charts.ts'

interface PathList extends Pick<Settings, 'polarizedAngle'> {
  headingDeg: number | null
  paths: NumberedPath[]
  pathCount: number
}

type OfPath = SortableColumn<NumberedPath>
type Reading = (path: Path) => number | null

/** Numbered in the order of paths.csv. */
export function numberedPaths(paths: Path[]): NumberedPath[] {
  const strongest = paths.reduce((most, path) => Math.max(most, pathPower(path)), 0)
  return paths.map((path, at) => ({
    number: at + 1,
    path,
    relativeDb: strongest > 0 ? toDb(pathPower(path) / strongest) : 0,
  }))
}

const inDb = (power: number | null) => (power === null ? null : toDb(power))

function column(key: string, group: string | undefined, heading: string, decimals: number, read: Reading): OfPath {
  return { key, group, heading, value: ({ path }) => read(path), cell: ({ path }) => fixed(read(path), decimals) }
}

/** Shows, and sorts by, the bound where there is one. */
function bounded(estimate: OfPath, sign: '≤' | '≥', boundOf: Reading): OfPath {
  return {
    ...estimate,
    value: (row) => boundOf(row.path) ?? estimate.value(row),
    cell: (row) =>
      boundOf(row.path) === null
        ? estimate.cell(row)
        : html`<span class="bound" title="This power is below the noise. The estimate is ${estimate.cell(row)}">${sign} ${fixed(boundOf(row.path), 2)}</span>`,
  }
}

/** The keys are the column names of paths.csv. */
function columnsOf({ headingDeg, polarizedAngle }: PathList): OfPath[] {
  const bearing: Reading = ({ azimuthDeg }) =>
    azimuthDeg === null || headingDeg === null ? null : wrap(azimuthDeg + headingDeg, 360)
  return [
    { key: 'path', heading: 'Path', value: ({ number }) => number, cell: ({ number }) => number },
    column('delay_ns', undefined, 'Delay (ns)', 2, ({ delayNs }) => delayNs),
    column('azimuth_deg', undefined, 'Azimuth (°)', 1, ({ azimuthDeg }) => azimuthDeg),
    column('bearing_deg', undefined, 'Bearing (°)', 1, bearing),
    column('elevation_deg', undefined, 'Elevation (°)', 1, ({ elevationDeg }) => elevationDeg),
    column('power', 'Power (dB)', 'Sum', 2, (path) => toDb(pathPower(path))),
    ...POWER_KEYS.map((key) => {
      const pair = key.slice(1)
      const power = column(`p_${pair.toLowerCase()}`, 'Power (dB)', pair.toUpperCase(), 2, (path) => inDb(path[key]))
      return key === 'pVh' || key === 'pHv' ? bounded(power, '≤', (path) => inDb(path[`${key}Bound`])) : power
    }),
    ...(['V', 'H'] as const).map((txPol) => {
      const xpr = column(`path_xpr_tx_${txPol.toLowerCase()}_db`, 'Path XPR (dB)', `Tx ${txPol}`, 2, (path) =>
        pathXprDb(path, txPol),
      )
      return bounded(xpr, '≥', (path) => pathXprBoundDb(path, txPol))
    }),
    ...VIEWS.map((view) =>
      column(
        `theta_${view.name}_deg`,
        `${polarizedAngle === 'tilt' ? 'Tilt' : 'Polarized'} angle θ (°)`,
        view.label,
        1,
        (path) => polarizedAngleDeg(path, view, polarizedAngle),
      ),
    ),
  ]
}

export function pathTable(list: PathList, view: TableView): Html {
  const { paths: rows, pathCount } = list
  const filled = columnsOf(list).filter(({ value }) => rows.some((row) => value(row) !== null))
  const onePair = filled.filter(({ key }) => key.startsWith('p_')).length === 1
  const columns = filled.filter(({ key }) => !(onePair && key === 'power'))
  const anyBound = rows.some(({ path }) => path.pVhBound !== null || path.pHvBound !== null)
  const attributesOf = ({ number }: NumberedPath) => html` id="path-${number}"`
  return section(
    'path-list',
    'Paths',
    caption(
      rows.length < pathCount && `These are the strongest ${rows.length} of ${pathCount} paths; paths.csv has all. `,
      'The Tx polarization comes first, so VH is Tx V to Rx H. Click a heading to sort by it.',
      anyBound && ' ≤ and ≥ mark a cross-polar power below the noise, for which only a bound is known.',
    ),
    sortedTable(view, { id: 'path-table', columns, rows, rowsPerPage: 500, attributesOf }),
  )
}
