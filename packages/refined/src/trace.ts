import { wrap } from '@polarstream/core'
import type { Component, Model } from './model.ts'

/** Shapes are compared this many widths either side of a path, which takes in a sinc's first two side lobes. */
const SPAN_WIDTHS = 3.5
/** Empirical: sweeps that have drifted further from the path's best one would blur the pulse. */
const IN_STEP_WIDTHS = 0.1

/** A path's own response, [tap from `firstTap`][re, im]. */
export interface Trace {
  firstTap: number
  delayTaps: number
  values: Float64Array
}

/** The residual, beamformed and summed over the channels in the path's phase, plus the path if it was subtracted. */
export function traceOf(model: Model, path: Component, subtracted: boolean): Trace {
  const { data, pulse, driftsTaps, window } = model
  const { samples, taps, elements, looks } = data
  const bestDriftTaps = driftsTaps[path.mainGains.indexOf(Math.max(...path.mainGains))]
  const spanTaps = Math.min(Math.ceil(SPAN_WIDTHS * pulse.widthTaps), (taps - 1) >> 1)
  const firstTap = Math.round(path.delayTaps + bestDriftTaps) - spanTaps
  const values = new Float64Array(2 * (2 * spanTaps + 1))
  const stride = samples.length / taps
  const leadsTaps = new Int32Array(elements)
  let meanDrift = 0
  let energy = 0
  for (const look of looks) {
    const inStep = Math.abs(driftsTaps[look.index] - bestDriftTaps) < IN_STEP_WIDTHS * pulse.widthTaps
    if (path.mainGains[look.index] === 0 || !inStep) continue
    const steering = model.steering(path, look)
    for (let element = 0; element < elements; element++)
      leadsTaps[element] = Math.round(model.leadTaps(path, look, element))
    for (const { index, rxPol } of look.channels) {
      const re = path.amplitudes[2 * index]
      const im = path.amplitudes[2 * index + 1]
      energy += re * re + im * im
      meanDrift += (re * re + im * im) * driftsTaps[look.index]
      for (let k = 0; 2 * k < values.length; k++) {
        let beamRe = 0
        let beamIm = 0
        for (let element = 0, from = 2 * rxPol * elements; element < elements; element++, from += 2) {
          const tap = firstTap + k - leadsTaps[element]
          const inside = tap >= 0 && tap < taps
          const sign = inside ? 1 : window.wrapSign
          const at = (inside ? tap : wrap(tap, taps)) * stride + 2 * (index * elements + element)
          beamRe += sign * (samples[at] * steering[from] + samples[at + 1] * steering[from + 1])
          beamIm += sign * (samples[at + 1] * steering[from] - samples[at] * steering[from + 1])
        }
        values[2 * k] += beamRe * re + beamIm * im
        values[2 * k + 1] += beamIm * re - beamRe * im
      }
    }
  }
  const delayTaps = path.delayTaps + meanDrift / energy
  const own = (subtracted ? energy : 0) / Math.sqrt(window.moveTo(delayTaps).energy)
  for (let k = 0; 2 * k < values.length; k++) values[2 * k] += own * pulse.at(firstTap + k - delayTaps)
  return { firstTap, delayTaps, values }
}
