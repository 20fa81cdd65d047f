// Dead, weak or strong ports, from each port's power at the strongest taps.
import { rxPolsOf, type Settings, type SweepGrid, toDb } from '@polarstream/core'
import type { Finding, Polarization, Sweep } from '@polarstream/schemas'
import { shortfallsAmongPeersDb } from './array-ports.ts'
import { LEAST_ELEMENTS_FOR_FIT, powerFromOthers } from './standing-wave.ts'

const DEAD_PORT_DB = 20
/** One pass has fewer paths to even out the standing waves along the array. */
const ONE_PASS_MARGIN_DB = 3
/** Of a sweep's strongest taps over the noise: noise alone stays under the first, and a signal passes the second. */
const LEVEL = { noiseOnly: 2, clear: 30 }

const meanOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length

/** By element; empty if the sweep lacks that polarization. */
function portPowers({ portPowers, rxPols, elements }: Sweep, rxPol: Polarization): number[] {
  const rx = rxPols.indexOf(rxPol)
  return rx < 0 ? [] : portPowers.slice(rx * elements, (rx + 1) * elements)
}

/** Each element's power. A sweep counts by its amplitude, so that the paths of one direction do not decide alone. */
function levelsOf(sweeps: Sweep[], rxPol: Polarization, elements: number): number[] {
  const levels = new Array<number>(elements).fill(0)
  for (const sweep of sweeps) {
    const powers = portPowers(sweep, rxPol)
    const amplitude = Math.sqrt(meanOf(powers))
    if (amplitude > 0)
      for (let element = 0; element < elements; element++) levels[element] += powers[element] / amplitude
  }
  return levels
}

function underMiddleDb(levels: number[]): number[] {
  const middle = levels.toSorted((a, b) => a - b)[levels.length >> 1]
  return levels.map((level) => (middle === 0 ? 0 : toDb(middle / level)))
}

/** How far each element is below the median, in dB, not counting what a standing wave along the array explains. */
function shortfallsDb(
  { sounder, layout: { elements } }: SweepGrid,
  sweeps: Sweep[],
  rxPol: Polarization,
  weakDb: number,
): number[] {
  const levels = levelsOf(sweeps, rxPol, elements)
  if (sounder.elementPositionsM) return shortfallsAmongPeersDb(sounder, levels, weakDb)
  return underMiddleDb(levels).map((underDb, element) => {
    if (Math.abs(underDb) <= weakDb || levels[element] === 0) return underDb
    if (elements < LEAST_ELEMENTS_FOR_FIT) {
      // A standing wave shows in both polarizations, and a bad cable in one.
      const otherDb = underMiddleDb(levelsOf(sweeps, rxPol === 'V' ? 'H' : 'V', elements))[element]
      return underDb < DEAD_PORT_DB && otherDb / underDb > 1 / 3 ? underDb - otherDb : underDb
    }
    const expected = powerFromOthers(levels, element)
    if (expected === null) return underDb
    const offDb = toDb(Math.max(expected, 0) / levels[element])
    return underDb > 0 ? Math.max(0, Math.min(underDb, offDb)) : Math.min(0, Math.max(underDb, offDb))
  })
}

function elementFindings(grid: SweepGrid, present: Sweep[], rxPol: Polarization, weakDb: number): Finding[] {
  const byPass = grid.layout.passes.map(({ txPol }) => {
    const sweeps = present.filter((sweep) => sweep.txPol === txPol)
    return { txPol, underDb: shortfallsDb(grid, sweeps, rxPol, weakDb) }
  })
  return shortfallsDb(grid, present, rxPol, weakDb).flatMap((overallDb, element): Finding[] => {
    if (overallDb < -weakDb && byPass.every(({ underDb }) => underDb[element] < -weakDb / 2)) {
      const message =
        `The port Rx ${rxPol} element ${element} is ${(-overallDb).toFixed(0)} dB above the others. ` +
        'Check its gain, or state it with gains: FILE.csv under "data" in the campaign file.'
      return [{ code: 'strong-port', kind: 'measurement', message }]
    }
    const weakIn = byPass.filter(({ underDb }) => underDb[element] > weakDb + ONE_PASS_MARGIN_DB)
    const soundInOne = byPass.some(({ underDb }) => underDb[element] < weakDb / 2)
    const only = soundInOne ? weakIn[0] : undefined
    if (!only && overallDb <= weakDb) return []
    const underDb = only?.underDb[element] ?? overallDb
    const port = `${only ? `In the Tx ${only.txPol} pass, the` : 'The'} port Rx ${rxPol} element ${element}`
    if (underDb > DEAD_PORT_DB)
      return [{ code: 'dead-port', kind: 'measurement', message: `${port} is dead. Check its cable and switch.` }]
    const message = `${port} is weak or dead: ${underDb.toFixed(0)} dB below the others. Check its cable.`
    return [{ code: 'weak-port', kind: 'measurement', message }]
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
    return [{ code: 'dead-port', kind: 'measurement', message }]
  })
}
