// Faults at the base station, seen by holding each sweep against its twin in the other pass.
import { describeSweep, type SweepGrid, toDb } from '@polarstream/core'
import type { Finding, Sweep } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { LEVEL, meanOf, portPowers } from './ports.ts'

/** Passes with different antennas overlap less than this unless their XPR is within about 1 dB of zero. */
const SAME_ANTENNA_OVERLAP = 0.995
const SAME_ANTENNA_IMBALANCE_DB = 2

type Twins = [Sweep, Sweep]

function silentSweeps(twins: Twins[], portNoise: number): Sweep[] {
  const level = (sweep: Sweep) => meanOf(sweep.portPowers) / portNoise
  const silent = (sweep: Sweep, twin: Sweep) =>
    sweep.peakAmplitude > 0 && level(sweep) < LEVEL.noiseOnly && level(twin) > LEVEL.clear
  return twins.flatMap(([v, h]) => (silent(v, h) ? [v] : silent(h, v) ? [h] : []))
}

/** Whether the passes favour the same Rx polarization, and agree port by port (Bhattacharyya's coefficient). */
function looksUnswapped(twins: Twins[]): boolean {
  const [first, second] = [0, 1].map((pass) => twins.flatMap((pair) => pair[pass].portPowers))
  const overlap =
    meanOf(first.map((power, at) => Math.sqrt(power * second[at]))) / Math.sqrt(meanOf(first) * meanOf(second))
  const [v, h] = (['V', 'H'] as const).map((rxPol) =>
    meanOf(twins.flat().map((sweep) => meanOf(portPowers(sweep, rxPol)))),
  )
  return overlap > SAME_ANTENNA_OVERLAP && Math.abs(toDb(v / h)) > SAME_ANTENNA_IMBALANCE_DB && Math.min(v, h) > 0
}

export function transmitterFindings({ sweeps: [first, second = []] }: SweepGrid, portNoise: number): Finding[] {
  const twins = first.flatMap((sweep, azimuth): Twins[] => {
    const twin = second[azimuth]
    return sweep?.rxPols === 'VH' && twin?.rxPols === 'VH' ? [[sweep, twin]] : []
  })
  const silent = silentSweeps(twins, portNoise)
  // One alone can be a path that fades in one polarization.
  if (silent.length > 1) {
    const message = `Only noise, where the other pass has a clear signal: ${someOf(silent.map(describeSweep))}. Was the transmitter on?`
    return [{ code: 'transmitter-off', message }]
  }
  if (twins.length === 0 || !looksUnswapped(twins)) return []
  return [
    {
      code: 'antenna-not-swapped',
      message: 'The V and H passes have the same polarization. Was the Tx antenna swapped?',
    },
  ]
}
