// Faults of the receiver: clipping, and dead or weak ports.
import { describeSweep, rxPolsOf, type Settings, type SweepGrid, toDb } from '@polarstream/core'
import type { Finding, Sweep } from '@polarstream/schemas'
import { someOf } from './coverage.ts'

/** Fewer equal extremes than this can be chance. */
const CLIPPED_SAMPLES = 5
const DEAD_PORT_DB = 20

export function clippingFindings({ sounder }: SweepGrid, present: Sweep[]): Finding[] {
  const highest = present.reduce((peak, sweep) => Math.max(peak, sweep.peakAmplitude), 0)
  const limit = Math.min(sounder.fullScale ?? Infinity, highest) * 0.999
  const atLimit = present.filter((sweep) => sweep.peakAmplitude >= limit)
  const at = atLimit.reduce((sum, sweep) => sum + sweep.samplesAtPeak, 0)
  const near = atLimit.reduce((sum, sweep) => sum + sweep.samplesNearPeak, 0)
  // Unclipped extremes thin out: about one in a hundred of those near the largest come as close to it as these.
  const piledUp = at >= CLIPPED_SAMPLES && at > near / 4
  if (!piledUp && highest < (sounder.fullScale ?? Infinity) * 0.999) return []
  const message = `The receiver clips in ${someOf(atLimit.map(describeSweep))}. Add attenuation and measure again.`
  return [{ code: 'clipping', message }]
}

/**
 * Compares each element with the middle one of its Rx polarization. A sweep counts by its amplitude, not its power,
 * so that the standing wave of two strong paths in one direction does not pass for a weak port.
 */
export function portFindings({ layout: { elements } }: SweepGrid, present: Sweep[], settings: Settings): Finding[] {
  const levels = { V: new Float64Array(elements), H: new Float64Array(elements) }
  for (const sweep of present) {
    for (const [rx, rxPol] of rxPolsOf(sweep.rxPols).entries()) {
      const powers = sweep.portPowers.slice(rx * elements, (rx + 1) * elements)
      const amplitude = Math.sqrt(powers.reduce((sum, power) => sum + power))
      if (amplitude > 0) for (const [element, power] of powers.entries()) levels[rxPol][element] += power / amplitude
    }
  }
  const measured = new Set(present.flatMap((sweep) => rxPolsOf(sweep.rxPols)))
  return [...measured].flatMap((rxPol) => {
    if (levels[rxPol].every((level) => level === 0)) {
      return [
        { code: 'dead-port', message: `Every Rx ${rxPol} port is dead: all its samples are zero. Check the cables.` },
      ]
    }
    const middle = levels[rxPol].toSorted()[elements >> 1]
    return [...levels[rxPol]].flatMap((level, element) => {
      const underDb = level === 0 ? Infinity : toDb(middle / level)
      if (underDb <= settings.weakPortDb) return []
      const port = `Rx ${rxPol} element ${element}`
      return underDb > DEAD_PORT_DB
        ? [{ code: 'dead-port', message: `The port ${port} is dead. Check its cable and switch.` }]
        : [
            {
              code: 'weak-port',
              message: `The port ${port} is weak or dead: ${underDb.toFixed(0)} dB under the others. Check its cable.`,
            },
          ]
    })
  })
}
