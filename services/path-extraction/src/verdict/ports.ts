// Dead or weak ports, from each port's power at the strongest taps.
import { rxPolsOf, type Settings, type SweepGrid, toDb } from '@polarstream/core'
import type { Finding, Polarization, Sweep } from '@polarstream/schemas'

const DEAD_PORT_DB = 20
/** One pass has fewer paths to even out the standing waves along the array. */
const ONE_PASS_MARGIN_DB = 3
/** Of a sweep's strongest taps over the noise: noise alone stays under the first, and a signal passes the second. */
export const LEVEL = { noiseOnly: 2, clear: 30 }

export const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length

/** By element; empty if the sweep lacks that polarization. */
export function portPowers({ portPowers, rxPols, elements }: Sweep, rxPol: Polarization): number[] {
  const rx = rxPols.indexOf(rxPol)
  return rx < 0 ? [] : portPowers.slice(rx * elements, (rx + 1) * elements)
}

/**
 * How far each element is under the middle one, in dB. A sweep counts by its amplitude, not its power, so that the
 * standing wave of two strong paths in one direction does not pass for a weak port.
 */
function shortfallsDb(sweeps: Sweep[], rxPol: Polarization, elements: number): number[] {
  const levels = new Float64Array(elements)
  for (const sweep of sweeps) {
    const powers = portPowers(sweep, rxPol)
    const amplitude = Math.sqrt(meanOf(powers))
    if (amplitude > 0)
      for (let element = 0; element < elements; element++) levels[element] += powers[element] / amplitude
  }
  const middle = levels.toSorted()[elements >> 1]
  return Array.from(levels, (level) => (middle === 0 ? 0 : toDb(middle / level)))
}

function elementFindings({ layout }: SweepGrid, present: Sweep[], rxPol: Polarization, weakDb: number): Finding[] {
  const byPass = layout.passes.map(({ txPol }) => {
    const sweeps = present.filter((sweep) => sweep.txPol === txPol)
    return { txPol, underDb: shortfallsDb(sweeps, rxPol, layout.elements) }
  })
  return shortfallsDb(present, rxPol, layout.elements).flatMap((overallDb, element) => {
    const weakIn = byPass.filter(({ underDb }) => underDb[element] > weakDb + ONE_PASS_MARGIN_DB)
    const soundInOne = byPass.some(({ underDb }) => underDb[element] < weakDb / 2)
    const only = soundInOne ? weakIn[0] : undefined
    if (!only && overallDb <= weakDb) return []
    const underDb = only?.underDb[element] ?? overallDb
    const port = `${only ? `In the Tx ${only.txPol} pass, the` : 'The'} port Rx ${rxPol} element ${element}`
    return underDb > DEAD_PORT_DB
      ? [{ code: 'dead-port', message: `${port} is dead. Check its cable and switch.` }]
      : [
          {
            code: 'weak-port',
            message: `${port} is weak or dead: ${underDb.toFixed(0)} dB under the others. Check its cable.`,
          },
        ]
  })
}

/** `portNoise` is the noise power of one port at one tap. */
export function portFindings(grid: SweepGrid, present: Sweep[], portNoise: number, settings: Settings): Finding[] {
  const measured = [...new Set(present.flatMap((sweep) => rxPolsOf(sweep.rxPols)))]
  const best = measured.map((rxPol) =>
    present.reduce((most, sweep) => Math.max(most, meanOf(portPowers(sweep, rxPol)) || 0), 0),
  )
  return measured.flatMap((rxPol, index) => {
    // With one Tx antenna, a silent cross-polar port can be the truth.
    const coPolar = present.some(({ txPol, rxPols }) => txPol === rxPol && rxPols.includes(rxPol))
    const deaf = coPolar && best[index] < LEVEL.noiseOnly * portNoise && Math.max(...best) > LEVEL.clear * portNoise
    if (!deaf && best[index] > 0) return elementFindings(grid, present, rxPol, settings.weakPortDb)
    const message = `Every Rx ${rxPol} port is dead: they give only ${best[index] > 0 ? 'noise' : 'zeros'}. Check the cables.`
    return [{ code: 'dead-port', message }]
  })
}
