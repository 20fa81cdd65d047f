// Faults at the base station, seen by holding each sweep against its twin in the other pass.
import { describeSweep, type SweepGrid, toDb } from '@polarstream/core'
import type { Finding, Polarization, Sweep } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { LEVEL, meanOf, portPowers } from './ports.ts'

/** A pass favours a polarization by more than this; two passes agree within it. */
const BALANCE_DB = 2

type Twins = [Sweep, Sweep]

function silentSweeps(twins: Twins[], portNoise: number): Sweep[] {
  const level = (sweep: Sweep) => meanOf(sweep.portPowers) / portNoise
  const silent = (sweep: Sweep, twin: Sweep) =>
    sweep.peakAmplitude > 0 && level(sweep) < LEVEL.noiseOnly && level(twin) > LEVEL.clear
  return twins.flatMap(([v, h]) => (silent(v, h) ? [v] : silent(h, v) ? [h] : []))
}

/** With the antenna swapped, Rx V over Rx H changes its sign between the passes, unless an XPR is negative. */
function looksUnswapped(twins: Twins[]): boolean {
  const power = (pass: number, rxPol: Polarization) =>
    meanOf(twins.map((pair) => meanOf(portPowers(pair[pass], rxPol))))
  const [firstDb, secondDb] = [0, 1].map((pass) => toDb(power(pass, 'V') / power(pass, 'H')))
  return Math.abs(firstDb - secondDb) < BALANCE_DB && Math.min(Math.abs(firstDb), Math.abs(secondDb)) > BALANCE_DB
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
      message:
        'The V and H passes have the same polarization. Check that the Tx antenna was swapped, and that both Rx polarizations work.',
    },
  ]
}
