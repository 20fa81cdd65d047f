import type { LocationResult } from '@polarstream/schemas'
import type { Figure } from './figure.ts'
import { FIGURES } from './figure-table.ts'
import { EMPTY, figureCell, printable } from './terminal-text.ts'
import { concernsMeasurement, verdictOf } from './verdict.ts'

/** A figure with its unit, padded so that the lines of several locations align. */
function shown(column: string, result: LocationResult): string {
  const figure = FIGURES.find((one) => one.column === column) as Figure
  const unit = figure.unit === '°' ? figure.unit : ` ${figure.unit}`
  const cell = figureCell(figure, result)
  return (cell === EMPTY ? cell : cell + unit).padStart(5 + unit.length)
}

/** One line for a location as it finishes. */
export function resultLine(result: LocationResult): string {
  const { take, paths, status } = result
  const { excludedReason } = take
  const location = {
    result,
    status: excludedReason === null ? status : 'excluded',
    excludedReason,
    counted: true,
  } as const
  const ofStop = verdictOf(location, concernsMeasurement)
  // The summary at the end says why, so that a crew reads only what it has to act on.
  const needCare = result.findings.every(concernsMeasurement) ? '' : ' (the figures need care)'
  const hasPolarization = result.figures.spreadDeg.txV !== null
  const line = [
    take.vehicle,
    take.location,
    `${take.area}${take.simulated ? ' (simulated)' : ''}`.padEnd(24),
    `${String(paths.length).padStart(4)} paths`,
    ...(hasPolarization || result.figures.delaySpreadNs === null
      ? [`Tx V spread ${shown('spread_tx_v_deg', result)}`, `narrowband XPR ${shown('xpr_tx_v_db', result)}`]
      : [`delay spread ${shown('delay_spread_ns', result)}`]),
    ofStop === 'good' && needCare ? `good stop${needCare}` : ofStop + needCare,
  ]
  return `${printable(line.join('  '))}\n`
}
