import { settingsOf } from '@polarstream/core'
import { type Column, tableCsv } from './csv-table.ts'
import { figureValue } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import type { ResultSet, StandingLocation } from './result-set.ts'
import { gradeOf, notesOf, verdictOf } from './verdict.ts'

type OfLocation = Column<StandingLocation>

const FIGURE_COLUMNS = FIGURES.map((figure): OfLocation => [figure.column, ({ result }) => figureValue(figure, result)])

/** Figures that were added after these come last in the file, so that a script which counts columns keeps working. */
const LEADING_FIGURES = FIGURES.findIndex(({ column }) => column === 'bounded_share_tx_h') + 1

const COLUMNS: OfLocation[] = [
  ['area', ({ result }) => result.take.area],
  ['location', ({ result }) => result.take.location],
  ['vehicle', ({ result }) => result.take.vehicle],
  ['status', ({ status }) => status],
  ...FIGURE_COLUMNS.slice(0, LEADING_FIGURES),
  ['take', ({ result }) => result.take.take],
  ['sweeps', ({ result }) => result.sweeps],
  ['snapshots', ({ result }) => result.snapshots],
  ['lat_deg', ({ result }) => result.take.latDeg],
  ['lon_deg', ({ result }) => result.take.lonDeg],
  ['heading_deg', ({ result }) => result.take.headingDeg],
  ['chip_ns', ({ result: { take } }) => take.recording && 1e9 / take.recording.sounder.chipRateHz],
  [
    'delay_period_ns',
    ({ result: { take } }) =>
      take.recording && (take.recording.layout.taps / take.recording.sounder.sampleRateHz) * 1e9,
  ],
  ['counted', ({ counted }) => counted],
  ['simulated', ({ result }) => result.take.simulated],
  ['polarized_angle', ({ result }) => settingsOf(result.analysis).polarizedAngle],
  ['verdict', verdictOf],
  ['problem', ({ result }) => result.problem],
  ['excluded_reason', ({ excludedReason }) => excludedReason],
  ['notes', (location) => notesOf(location).join(' ')],
  ['grade', gradeOf],
  ...FIGURE_COLUMNS.slice(LEADING_FIGURES),
]

export const locationsCsv = ({ locations }: ResultSet): string => tableCsv(COLUMNS, locations)
