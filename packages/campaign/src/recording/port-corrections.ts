// Takes each port's own gain and phase out of the samples, and puts the elements in the sounder's order.
import { fromDb, RAD_PER_DEG, rxPolsOf } from '@polarstream/core'
import type { Layout, Polarization, RxPolarizations } from '@polarstream/schemas'
import { mismatch } from '../failures.ts'
import type { DataSpec } from '../location.ts'

/** Changes a sweep's samples, [snapshot][rxPol][element][tap][re, im], in place. */
export type PortCorrection = (samples: Float32Array, rxPols: RxPolarizations) => void

/** Null where there is nothing to do. `order` has the stored element for each of the sounder's. */
export function planPortCorrection(
  data: DataSpec,
  layout: Layout,
  order: number[],
  name: string,
): PortCorrection | null {
  const { elements, taps } = layout
  if (!data.portGainsDb && !data.portPhasesDeg && order.every((stored, element) => stored === element)) return null
  const valuesOf = (key: 'portGainsDb' | 'portPhasesDeg', rxPol: Polarization) => {
    const given = data[key]
    const values = Array.isArray(given) ? given : given?.[rxPol]
    if (values && values.length !== elements) {
      const advice = 'give one for each element, or a list for each polarization as { V: [...], H: [...] }'
      throw mismatch(name, `it has ${elements} element(s), but ${key} has ${values.length} values; ${advice}`)
    }
    return values ?? new Array<number>(elements).fill(0)
  }
  const factorsOf = (rxPol: Polarization) => {
    const [gainsDb, phasesDeg] = [valuesOf('portGainsDb', rxPol), valuesOf('portPhasesDeg', rxPol)]
    return order.map((stored) => {
      const [size, rad] = [fromDb(-gainsDb[stored] / 2), -phasesDeg[stored] * RAD_PER_DEG]
      return { stored, re: size * Math.cos(rad), im: size * Math.sin(rad) }
    })
  }
  const factors = { V: factorsOf('V'), H: factorsOf('H') }

  return (samples, rxPols) => {
    const rows = new Float32Array(2 * elements * taps)
    const order = rxPolsOf(rxPols)
    for (let start = 0, block = 0; start < samples.length; start += rows.length, block++) {
      rows.set(samples.subarray(start, start + rows.length))
      let to = start
      for (const { stored, re, im } of factors[order[block % order.length]]) {
        for (let from = 2 * stored * taps; from < 2 * (stored + 1) * taps; from += 2, to += 2) {
          samples[to] = rows[from] * re - rows[from + 1] * im
          samples[to + 1] = rows[from] * im + rows[from + 1] * re
        }
      }
    }
  }
}
