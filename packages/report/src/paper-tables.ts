// Tables 2 and 3, with the paper's own rows beneath.
import { mayBeLeakage } from '@polarstream/results'
import type { AreaView, Distribution } from '@polarstream/schemas'
import { modelFigures, PUBLISHED_AREAS, PUBLISHED_FITS, VIEWS, type ViewKey } from '@polarstream/statistics'
import { type Column, caption, referenceRow, table } from './blocks.ts'
import { fixed, significant, withInterval } from './format.ts'
import { html } from './html.ts'
import { areaName, type Part, type Subject } from './subject.ts'

export const INTERVALS = 'In brackets: the 95% bootstrap interval over locations.'

export function spreadTable({ areas }: Subject): Part {
  interface Row {
    name: string
    locations: number
    reference?: boolean
    spreadOf(key: ViewKey): (Pick<Distribution, 'mean' | 'sd'> & Partial<Distribution>) | undefined
  }
  const rows: Row[] = [
    ...areas.map(
      (area): Row => ({
        name: areaName(area, areas),
        locations: area.locations,
        spreadOf: (key) => area.views[key]?.spreadDeg,
      }),
    ),
    ...PUBLISHED_AREAS.map(
      ({ area, locations, spreadDeg }): Row => ({
        name: `Published: ${area}`,
        locations,
        reference: true,
        spreadOf: (key) => spreadDeg[key],
      }),
    ),
  ]
  // The paper prints one decimal.
  const decimals = ({ reference }: Row) => (reference ? 1 : 2)
  const columns: Column<Row>[] = [
    { heading: 'Area', text: true, cell: ({ name }) => name },
    { heading: 'Locations', cell: ({ locations }) => locations },
    ...VIEWS.flatMap(({ key, label }): Column<Row>[] => [
      {
        group: `${label} (°)`,
        heading: 'Mean',
        cell: (row) => withInterval(row.spreadOf(key)?.mean, row.spreadOf(key)?.meanInterval, decimals(row)),
      },
      { group: `${label} (°)`, heading: 'SD', cell: (row) => fixed(row.spreadOf(key)?.sd, decimals(row)) },
    ]),
  ]
  const body = [
    caption(`Mean and sample standard deviation of the locations' spreads. ${INTERVALS}`),
    table('spread-table', columns, rows, referenceRow),
  ]
  return { id: 'table-2', name: 'Polarization spread', title: 'Polarization spread', paper: 'Table 2', body }
}

export function fitTable({ areas }: Subject): Part {
  interface Row extends Pick<AreaView, 'fit' | 'model'> {
    name: string
    view: string
    leaky?: boolean
    reference?: boolean
  }
  const rows: Row[] = [
    ...areas.flatMap((area) =>
      VIEWS.flatMap(({ key, label }) => {
        const own = area.views[key]
        return own
          ? { name: areaName(area, areas), view: label, fit: own.fit, model: own.model, leaky: mayBeLeakage(own) }
          : []
      }),
    ),
    ...VIEWS.map(({ key, label }) => ({
      name: 'Published: Aoyama',
      view: label,
      reference: true,
      fit: { ...PUBLISHED_FITS[key], bInterval: null, cInterval: null },
      model: modelFigures(PUBLISHED_FITS[key]),
    })),
  ]
  const [fitted, implied] = ['Fit (Eq. 8)', 'Computed from the fit']
  const columns: Column<Row>[] = [
    { heading: 'Area', text: true, cell: ({ name }) => name },
    { heading: 'View', cell: ({ view }) => view },
    { group: fitted, heading: 'a', cell: ({ fit }) => fixed(fit.a, 2) },
    {
      group: fitted,
      heading: 'b (°)',
      cell: ({ fit, reference, leaky }) => [
        withInterval(fit.a > 0 ? fit.bDeg : null, fit.bInterval, reference ? 1 : 2),
        leaky && html` <span class="interval bound">may be antenna leakage</span>`,
      ],
    },
    {
      group: fitted,
      heading: 'c',
      cell: ({ fit, reference }) => withInterval(fit.c, fit.cInterval, reference ? 3 : 4),
    },
    { group: fitted, heading: 'R', cell: ({ fit }) => fixed(fit.r, 2) },
    { group: implied, heading: 'γ', cell: ({ model }) => significant(model?.gamma) },
    { group: implied, heading: 'Spread (°)', cell: ({ model }) => fixed(model?.spreadDeg, 2) },
    { group: implied, heading: 'XPR, Eq. 11 (dB)', cell: ({ model }) => fixed(model?.xprDb, 2) },
    { group: implied, heading: 'XPR, exact (dB)', cell: ({ model }) => fixed(model?.exactXprDb, 2) },
  ]
  const body = [
    caption(`R is the correlation of profile and fit. The paper prints a, b, c and R only. ${INTERVALS}`),
    table('fit-table', columns, rows, referenceRow),
  ]
  return { id: 'table-3', name: 'Fit coefficients', title: 'Coefficients of the fit', paper: 'Table 3', body }
}
