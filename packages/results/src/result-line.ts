import type { LocationResult } from '@polarstream/schemas'
import { printable } from './terminal-text.ts'
import { verdictOf } from './verdict.ts'

const fixed = (value: number | null, unit: string) =>
  (value === null ? '-' : `${value.toFixed(1)}${unit}`).padStart(5 + unit.length)

/** One line for a location as it finishes. */
export function resultLine(result: LocationResult): string {
  const { take, paths, figures, status } = result
  const { excludedReason } = take
  const verdict = verdictOf({
    result,
    status: excludedReason === null ? status : 'excluded',
    excludedReason,
    counted: true,
  })
  const line = [
    take.vehicle,
    take.location,
    `${take.area}${take.simulated ? ' (simulated)' : ''}`.padEnd(24),
    `${String(paths.length).padStart(4)} paths`,
    `Tx V spread ${fixed(figures.spreadDeg.txV, '°')}`,
    `narrowband XPR ${fixed(figures.xprTxVDb, ' dB')}`,
    verdict,
  ]
  return `${printable(line.join('  '))}\n`
}
