import type { AreaXpr } from '@polarstream/schemas'
import { PUBLISHED_MEDIAN_XPR_DB } from '@polarstream/statistics'
import { type Column, caption, table } from './blocks.ts'
import { fixed, percent, withInterval } from './format.ts'
import { INTERVALS } from './paper-tables.ts'
import { areaName, type Part, type Subject, TX_SIDES } from './subject.ts'

interface Row extends AreaXpr {
  name: string
  txPol: string
  xpdDb: number | null
  /** Whether the estimator looks for powers under the noise. */
  tested: boolean
}

const [NARROWBAND, PATH, LIMITS] = ['Narrowband XPR (dB)', 'Path XPR (dB)', 'What limits it']

const COLUMNS: Column<Row>[] = [
  { heading: 'Area', text: true, cell: ({ name }) => name },
  { heading: 'Tx', cell: ({ txPol }) => txPol },
  { group: NARROWBAND, heading: 'Median', cell: ({ narrowbandDb }) => fixed(narrowbandDb?.median, 2) },
  {
    group: NARROWBAND,
    heading: 'Mean',
    cell: ({ narrowbandDb }) => withInterval(narrowbandDb?.mean, narrowbandDb?.meanInterval, 2),
  },
  { group: NARROWBAND, heading: 'SD', cell: ({ narrowbandDb }) => fixed(narrowbandDb?.sd, 2) },
  { group: PATH, heading: 'Median', cell: ({ pathDb }) => fixed(pathDb?.median, 2) },
  { group: PATH, heading: 'Mean', cell: ({ censored }) => withInterval(censored?.meanDb, censored?.meanInterval, 2) },
  { group: PATH, heading: 'σ', cell: ({ censored }) => withInterval(censored?.sigmaDb, censored?.sigmaInterval, 2) },
  {
    group: LIMITS,
    heading: 'Bounded paths',
    cell: ({ boundedShare, tested }) => percent(tested || boundedShare > 0 ? boundedShare : null),
  },
  { group: LIMITS, heading: 'XPD (dB)', cell: ({ xpdDb }) => fixed(xpdDb, 1) },
  { group: LIMITS, heading: 'Paths near XPD', cell: ({ nearXpdShare }) => percent(nearXpdShare) },
]

export function xprTable({ areas, settings }: Subject): Part {
  const tested = settings.estimator === 'refined'
  const rows = areas.flatMap((area) =>
    TX_SIDES.flatMap(({ txPol, xprOf }) => {
      const xpr = xprOf(area)
      return xpr ? { ...xpr, name: areaName(area, areas), txPol, xpdDb: area.xpdDb, tested } : []
    }),
  )
  const { narrowband, path } = PUBLISHED_MEDIAN_XPR_DB
  const bounds =
    tested || rows.some(({ boundedShare }) => boundedShare > 0)
      ? 'The cross-polar power of a bounded path is below the noise, so only a lower bound of its XPR is known. The mean and σ of the path XPR are therefore censored maximum-likelihood estimates.'
      : "The paper's estimator gives no bounds. Its powers include the noise, which moves the XPR of weak paths towards 0 dB."
  const xpd = rows.some(({ xpdDb }) => xpdDb !== null)
    ? "Paths above the antennas' XPD, or within 3 dB of it, may have a higher XPR than shown."
    : "The antennas' XPD limits the XPR that can be measured. To show it here, give sounder.xpdDb."
  const body = [
    caption(
      `The published medians for Tx V are about ${narrowband} dB narrowband and ${path} dB per path. ${bounds} ${xpd} ${INTERVALS}`,
    ),
    rows.length > 0 && table('xpr-table', COLUMNS, rows),
  ]
  return { id: 'xpr', name: 'XPR', title: 'Cross-polarization ratios and their limits', body }
}
