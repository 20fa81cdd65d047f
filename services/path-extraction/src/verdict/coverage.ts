// Whether every sweep is there, whole, and holds anything.
import { describePointing, describeSweep, firstOf, type SweepGrid } from '@polarstream/core'
import { type Finding, pointingsOf, type Sweep } from '@polarstream/schemas'

export const someOf = (names: string[]): string => firstOf(names, 6)

/** What is missing, in words; null if nothing is. */
export function missingSweeps({ layout, sweeps }: SweepGrid): string | null {
  const gaps = layout.passes.flatMap(({ txPol }, pass) => {
    const missing = pointingsOf(layout).filter((_, pointing) => !sweeps[pass][pointing])
    if (missing.length === layout.azimuthsDeg.length) return [`the whole Tx ${txPol} pass`]
    const azimuths = someOf(missing.map(describePointing))
    return missing.length > 0 ? [`Tx ${txPol} at ${azimuths}`] : []
  })
  const slots = sweeps.flat()
  return gaps.length > 0
    ? `missing ${slots.filter((sweep) => !sweep).length} of ${slots.length} sweeps: ${gaps.join('; ')}`
    : null
}

export function coverageFindings(grid: SweepGrid, present: Sweep[]): Finding[] {
  const findings: Finding[] = []
  const missing = missingSweeps(grid)
  if (missing) findings.push({ code: 'missing-sweeps', kind: 'measurement', message: `The stop is ${missing}.` })
  const short = present.filter((sweep) => sweep.snapshots < grid.layout.snapshots)
  if (short.length > 0) {
    const which = someOf(short.map((sweep) => `${describeSweep(sweep)} has ${sweep.snapshots}`))
    findings.push({
      code: 'short-sweeps',
      kind: 'measurement',
      message: `Some sweeps have fewer than ${grid.layout.snapshots} snapshots: ${which}.`,
    })
  }
  const silent = present.filter((sweep) => sweep.peakAmplitude === 0)
  if (silent.length > 0) {
    const message = `Some sweeps hold only zeros, so the powers are too low: ${someOf(silent.map(describeSweep))}. Measure again.`
    findings.push({ code: 'empty-sweeps', kind: 'measurement', message })
  }
  return findings
}
