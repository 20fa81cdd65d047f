// The pulse is chosen among a few shapes and any width, by how well it fits the strongest paths' own responses.
// The constants here are empirical.
import type { Component, Model } from './model.ts'
import { energyOf } from './observations.ts'
import { PULSE_SHAPES, Pulse } from './pulse.ts'
import { type Trace, traceOf } from './trace.ts'
import { DelayWindow } from './window.ts'

/** The strongest paths decide. */
const MOST_PATHS = 12
/** How many times less misfit another pulse must leave. A few paths, which may be pairs, rarely overrule the sounder. */
const GAIN = { overFitted: 1.15, overStated: 1.6, overStatedWithFewPaths: 4 }
const FEW_PATHS = 3
/** The search starts again if the first paths show a pulse this many times wider. */
const MUCH_WIDER = 1.5
/** Each can nearly triple the width. */
const MOST_WIDENINGS = 4
/** Limits on the pulse's width: it must not vanish between two taps, nor fill the delay axis. */
const WIDTH = { leastTaps: 0.8, mostShareOfAxis: 1 / 8 }
/** A misfit under this is as good as none. */
const SMALL_MISFIT = 3e-4

/** The share of a trace that a pulse leaves unexplained, and the move in delay that makes it least. */
function bestFit(pulse: Pulse, { firstTap, delayTaps, values }: Trace): { misfit: number; moveTaps: number } {
  const explainedAt = (moveTaps: number) => {
    let re = 0
    let im = 0
    let energy = 1e-12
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

/** Tries other shapes and widths; null unless one fits clearly better than the model's. */
function betterPulse(model: Model, traces: Trace[]): Pulse | null {
  const overStated = traces.length > FEW_PATHS ? GAIN.overStated : GAIN.overStatedWithFewPaths
  const gain = model.pulse === model.statedPulse ? overStated : GAIN.overFitted
  const mostTaps = WIDTH.mostShareOfAxis * model.data.taps
  // A geometric mean, so that a few paths with unresolved neighbours do not decide.
  const score = (pulse: Pulse) =>
    Math.exp(
      traces.reduce((sum, trace) => sum + Math.log(SMALL_MISFIT + bestFit(pulse, trace).misfit), 0) / traces.length,
    )
  const present = score(model.pulse)
  if (!(present > gain * SMALL_MISFIT)) return null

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
  return best.score * gain < present ? best.pulse : null
}

const strongestFirst = (model: Model): Component[] =>
  model.components.filter((path) => path.energy > 0).sort((a, b) => b.energy - a.energy)

/** Changes the model to the pulse that its strongest paths show. */
export function choosePulse(model: Model): void {
  const paths = strongestFirst(model)
  const pulse = betterPulse(
    model,
    paths.slice(0, MOST_PATHS).map((path) => traceOf(model, path, true)),
  )
  if (!pulse) return
  const movesTaps = paths.map((path) => bestFit(pulse, traceOf(model, path, true)).moveTaps)
  model.revise(() => {
    model.window = new DelayWindow(model.data, pulse, model.window.wrapSign)
    paths.forEach((path, at) => {
      path.delayTaps += movesTaps[at]
    })
  })
}

/**
 * A pulse that is far too narrow makes a row of paths of each real one, and the row then vouches for it. So the first
 * paths are also looked at with nothing subtracted. If that shows a much wider pulse, the model starts again with it.
 */
export function widenPulse(model: Model): void {
  const { window } = model
  model.revise(() => {
    for (let step = 0; step < MOST_WIDENINGS; step++) {
      const traces = strongestFirst(model).map((path) => traceOf(model, path, false))
      const pulse = betterPulse(model, traces.filter(peaksAtItsPath).slice(0, MOST_PATHS))
      if (!pulse || pulse.widthTaps < MUCH_WIDER * window.pulse.widthTaps) break
      model.window = new DelayWindow(model.data, pulse, window.wrapSign)
    }
    if (model.window !== window) model.components = []
  })
}

function peaksAtItsPath({ firstTap, delayTaps, values }: Trace): boolean {
  const powers = Array.from({ length: values.length / 2 }, (_, tap) => energyOf(values, 2 * tap, 2))
  return powers[Math.round(delayTaps) - firstTap] >= 0.8 * Math.max(...powers)
}
