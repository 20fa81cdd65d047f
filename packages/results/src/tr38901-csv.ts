import type { AreaResult } from '@polarstream/schemas'
import {
  TR38901_PARAMETERS,
  type Tr38901Values,
  tr38901Conditions,
  tr38901Rows,
  tr38901Values,
} from '@polarstream/statistics'
import { type Column, tableCsv } from './csv-table.ts'
import type { ResultSet } from './result-set.ts'

interface Row extends Tr38901Values {
  area: AreaResult
  source: string
  release?: string
  scenario?: string
}

const COLUMNS: Column<Row>[] = [
  ['area', ({ area }) => area.area],
  ['source', ({ source }) => source],
  ['release', ({ release }) => release ?? null],
  ['scenario', ({ scenario }) => scenario ?? null],
  ['carrier_ghz', ({ area }) => area.carrierHz && area.carrierHz / 1e9],
  ...TR38901_PARAMETERS.flatMap((key): Column<Row>[] => {
    const name = { xprDb: 'XPR', kDb: 'K' }[key as string] ?? key
    return [
      [`mu_${name}`, (row) => row[key]?.mean ?? null],
      [`sigma_${name}`, (row) => row[key]?.sd ?? null],
    ]
  }),
  ['sigma_SF', ({ shadowingDb }) => shadowingDb],
]

/** Each area in the form of Table 7.5-6, followed by the standard's scenarios at its carrier. */
export function tr38901Csv({ areas }: ResultSet): string {
  const rows = areas.flatMap((area): Row[] => [
    ...[tr38901Values(area), ...tr38901Conditions(area)].map((values) => ({
      area,
      source: area.simulated ? 'simulated' : 'campaign',
      ...values,
    })),
    ...tr38901Rows(area.carrierHz).map((row) => ({ area, source: 'TR 38.901', ...row })),
  ])
  return tableCsv(COLUMNS, rows)
}
