import { wrap } from '@polarstream/core'
import type { Component, Model } from './model.ts'
import { energyOf } from './observations.ts'
import { PULSE_SHAPES, Pulse } from './pulse.ts'
import { DelayWindow } from './window.ts'

/** The strongest paths decide. */
const MOST_PATHS = 12
/** How many times less misfit another pulse must leave. A few paths, which may be pairs, rarely overrule the sounder. */
const GAIN = { overFitted: 1.15, overStated: 1.6, overStatedWithFewPaths: 4 }
const FEW_PATHS = 3
/** Limits on the pulse's width: it must not vanish between two taps, nor fill the delay axis. */
const WIDTH = { leastTaps: 0.8, mostShareOfAxis: 1 / 8 }
/** Shapes are compared this many widths either side of a path. */
const SPAN_WIDTHS = 3.5
/** A misfit under this is as good as none. */
const SMALL_MISFIT = 3e-4

/** A path's own response, [tap from `firstTap`][re, im]. */
interface Trace {
  firstTap: number
  delayTaps: number
  values: Float64Array
}

/** The residual, beamformed and summed over the channels in the path's phase, plus the path itself. */
function traceOf(model: Model, path: Component): Trace {
  const { data, pulse, driftsTaps, window } = model
  const { samples, taps, elements, looks } = data
  const steering = model.steering(path.stepRad)
  const spanTaps = Math.min(Math.ceil(SPAN_WIDTHS * pulse.widthTaps), (taps - 1) >> 1)
  const firstTap = Math.round(path.delayTaps) - spanTaps
  const values = new Float64Array(2 * (2 * spanTaps + 1))
  // Sweeps that have drifted apart would blur the pulse, so the path's own part is put at their mean delay.
  let [meanDrift, energy] = [0, 0]
  for (const look of looks) {
    if (path.mainGains[look.index] === 0) continue
    for (const { index, rxPol } of look.channels) {
      const [re, im] = [path.amplitudes[2 * index], path.amplitudes[2 * index + 1]]
      energy += re * re + im * im
      meanDrift += (re * re + im * im) * driftsTaps[look.index]
      for (let k = 0; 2 * k < values.length; k++) {
        const tap = firstTap + k
        const sign = tap < 0 || tap >= taps ? window.wrapSign : 1
        const start = wrap(tap, taps) * (samples.length / taps) + 2 * index * elements
        let [beamRe, beamIm] = [0, 0]
        for (let at = 0, from = 2 * rxPol * elements; at < 2 * elements; at += 2, from += 2) {
          beamRe += samples[start + at] * steering[from] + samples[start + at + 1] * steering[from + 1]
          beamIm += samples[start + at + 1] * steering[from] - samples[start + at] * steering[from + 1]
        }
        values[2 * k] += sign * (beamRe * re + beamIm * im)
        values[2 * k + 1] += sign * (beamIm * re - beamRe * im)
      }
    }
  }
  const delayTaps = path.delayTaps + meanDrift / energy
  const own = energy / Math.sqrt(window.moveTo(delayTaps).energy)
  for (let k = 0; 2 * k < values.length; k++) values[2 * k] += own * pulse.at(firstTap + k - delayTaps)
  return { firstTap, delayTaps, values }
}

/** The share of a trace that a pulse leaves unexplained, and the move in delay that makes it least. */
function bestFit(pulse: Pulse, { firstTap, delayTaps, values }: Trace): { misfit: number; moveTaps: number } {
  const explainedAt = (moveTaps: number) => {
    let [re, im, energy] = [0, 0, 1e-12]
    for (let k = 0; 2 * k < values.length; k++) {
      const height = pulse.at(firstTap + k - delayTaps - moveTaps)
      re += height * values[2 * k]
      im += height * values[2 * k + 1]
      energy += height * height
    }
    return (re * re + im * im) / energy
  }
  let [moveTaps, explained] = [0, explainedAt(0)]
  for (let stepTaps = pulse.widthTaps / 4; stepTaps > pulse.widthTaps / 500; stepTaps /= 2) {
    for (const trial of [moveTaps - stepTaps, moveTaps + stepTaps]) {
      const itsExplained = explainedAt(trial)
      if (itsExplained > explained) [moveTaps, explained] = [trial, itsExplained]
    }
  }
  return { misfit: Math.max(0, 1 - explained / energyOf(values)), moveTaps }
}

/** Tries other shapes and widths on the strongest paths, and changes the model to one that fits clearly better. */
export function choosePulse(model: Model): void {
  const paths = model.components.filter((path) => path.energy > 0).sort((a, b) => b.energy - a.energy)
  const traces = paths.slice(0, MOST_PATHS).map((path) => traceOf(model, path))
  const overStated = paths.length > FEW_PATHS ? GAIN.overStated : GAIN.overStatedWithFewPaths
  const gain = model.pulse === model.statedPulse ? overStated : GAIN.overFitted
  const mostTaps = WIDTH.mostShareOfAxis * model.data.taps
  // A geometric mean, so that a few paths with unresolved neighbours do not decide.
  const score = (pulse: Pulse) =>
    Math.exp(
      traces.reduce((sum, trace) => sum + Math.log(SMALL_MISFIT + bestFit(pulse, trace).misfit), 0) / traces.length,
    )
  const present = score(model.pulse)
  if (!(present > gain * SMALL_MISFIT)) return

  let best = { pulse: model.pulse, score: present }
  for (const shape of PULSE_SHAPES) {
    let pulse = new Pulse(shape, 1)
    pulse = pulse.withChip(Math.max(1, model.pulse.widthTaps / pulse.widthTaps))
    let lowest = score(pulse)
    for (let factor = 1.5; factor > 1.005; factor **= 0.6) {
      for (const tapsPerChip of [pulse.tapsPerChip / factor, pulse.tapsPerChip * factor]) {
        const trial = pulse.withChip(tapsPerChip)
        const itsScore = trial.widthTaps < WIDTH.leastTaps || trial.widthTaps > mostTaps ? Infinity : score(trial)
        if (itsScore < lowest) [pulse, lowest] = [trial, itsScore]
      }
    }
    if (lowest < best.score) best = { pulse, score: lowest }
  }
  if (best.score * gain >= present) return
  const movesTaps = paths.map((path) => bestFit(best.pulse, traceOf(model, path)).moveTaps)
  model.revise(() => {
    model.window = new DelayWindow(model.data, best.pulse, model.window.wrapSign)
    paths.forEach((path, at) => {
      path.delayTaps += movesTaps[at]
    })
  })
}
