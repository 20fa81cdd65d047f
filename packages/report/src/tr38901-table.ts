import type { AreaResult } from '@polarstream/schemas'
import {
  TR38901_PARAMETERS,
  type Tr38901Values,
  tr38901Conditions,
  tr38901Rows,
  tr38901Values,
} from '@polarstream/statistics'
import { type Column, caption, referenceRow, table } from './blocks.ts'
import { fixed, rounded, withInterval } from './format.ts'
import { INTERVALS } from './paper-tables.ts'
import { areaName, type Part, type Subject } from './subject.ts'

interface Row extends Tr38901Values {
  name: string
  area?: AreaResult
  reference?: boolean
}

const MOST_CARRIERS = 8
const HEADINGS = {
  xprDb: 'Path XPR (dB)',
  lgDS: 'lgDS',
  lgASA: 'lgASA',
  lgZSA: 'lgZSA',
  lgASD: 'lgASD',
  lgZSD: 'lgZSD',
  kDb: 'K (dB)',
}
const SOURCES = {
  xprDb: 'pooledPathXpr',
  lgDS: 'lgDelaySpread',
  lgASA: 'lgAzimuthSpread',
  lgZSA: 'lgElevationSpread',
  lgASD: 'lgDepartureAzimuthSpread',
  lgZSD: 'lgDepartureElevationSpread',
  kDb: 'kFactorDb',
} as const

/** The spreads of departure and the shadowing have columns only where an area has them. */
const figureColumns = (own: Row[]): Column<Row>[] => [
  ...TR38901_PARAMETERS.filter((key) => !/SD$/.test(key) || own.some((row) => row[key])).flatMap(
    (key): Column<Row>[] => [
      {
        group: HEADINGS[key],
        heading: 'μ',
        cell: (row) => withInterval(row[key]?.mean, row.area?.[SOURCES[key]]?.meanInterval, 2),
      },
      { group: HEADINGS[key], heading: 'σ', cell: (row) => fixed(row[key]?.sd, 2) },
    ],
  ),
  ...(own.some(({ shadowingDb }) => shadowingDb !== null)
    ? [{ heading: 'σ SF (dB)', cell: (row: Row) => fixed(row.shadowingDb, 1) }]
    : []),
  { heading: 'DS at μ (ns)', cell: ({ lgDS }) => fixed(lgDS && 10 ** (lgDS.mean + 9), 1) },
]

/** Whether an area has any figure for which the standard has a value. Most of those depend on the carrier. */
export function comparesWithTr38901(area: AreaResult): boolean {
  const own = tr38901Values(area)
  return TR38901_PARAMETERS.some(
    (key) => key !== 'kDb' && own[key] && tr38901Rows(area.carrierHz).some((row) => row[key]),
  )
}

export function tr38901Table({ areas }: Subject): Part {
  const carriersHz = [...new Set(areas.map(({ carrierHz }) => carrierHz))]
  const tables = carriersHz.slice(0, MOST_CARRIERS).map((carrierHz, at) => {
    const rows: Row[] = [
      ...areas
        .filter((area) => area.carrierHz === carrierHz)
        .flatMap((area) => [
          { name: areaName(area, areas), area, ...tr38901Values(area) },
          ...tr38901Conditions(area).map((row) => ({ name: `${areaName(area, areas)}, ${row.scenario}`, ...row })),
        ]),
      ...tr38901Rows(carrierHz).map((row) => ({ name: `${row.scenario}, ${row.release}`, reference: true, ...row })),
    ]
    const heading = carrierHz === null ? 'Carrier unknown' : `At ${rounded(carrierHz / 1e9, 6)} GHz`
    return table(
      `tr38901-table-${at}`,
      [{ heading, text: true, cell: ({ name }) => name }, ...figureColumns(rows.filter(({ reference }) => !reference))],
      rows,
      referenceRow,
    )
  })
  const text =
    "Table 7.5-6 by scenario and release, as Sionna's tables give it. lgDS is log10 of the delay spread in s; lgASA and lgZSA are log10 of the " +
    `azimuth and elevation spreads of arrival in degrees, and lgASD and lgZSD of departure. K is computed over the locations that are not marked as NLOS. SF is the shadowing. Path XPR takes both Tx polarizations together. ${INTERVALS}`
  const more =
    carriersHz.length > MOST_CARRIERS &&
    caption(`Only the first ${MOST_CARRIERS} of ${carriersHz.length} carriers are shown.`)
  return {
    id: 'tr38901',
    name: '3GPP comparison',
    title: 'Comparison with 3GPP TR 38.901',
    body: [caption(text), tables, more],
  }
}
