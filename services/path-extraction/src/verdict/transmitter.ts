// Detects a transmitter that was off, by comparing each sweep with the same azimuth in the other pass. One path may be far weaker
// in one polarization, so silence counts only where no such path explains it.
import { describeSweep, fromDb, sumOf } from '@polarstream/core'
import type { Finding } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { clearLimit, type Twins } from './sweep-powers.ts'

/** How far under the expected power the silence must be known to lie: for one path, and for each of several. */
const MISSING_DB = { onePath: 30, severalPaths: 12 }
/** Directions in which paths are missing, for "several". */
const SEVERAL = 3
/** Noise stays within this many standard errors. */
const SIGMAS = 3
/** A peak further under the highest of its tap may be a side lobe. */
const SIDE_LOBE_DB = 13

/** One pass's power over the other's, by least squares over the cells that are added. */
class PowerRatio {
  #product = 0
  #squares = 0

  constructor(private readonly pass: number) {}

  /** Adds the clear cells of the other pass, or those of them that `chosen` names. */
  add({ signals, errors, chains }: Twins, chosen = (_at: number) => true): this {
    const other = signals[1 - this.pass]
    const limit = clearLimit(chains[1 - this.pass], errors[1 - this.pass])
    // Without any noise the error is that of a float32.
    const variance = Math.max(errors[this.pass], 1e-7 * Math.max(...other)) ** 2
    for (let at = 0; at < other.length; at++) {
      if (other[at] <= limit || !chosen(at)) continue
      this.#product += (other[at] * signals[this.pass][at]) / variance
      this.#squares += other[at] ** 2 / variance
    }
    return this
  }

  get value(): number {
    return this.#squares > 0 ? this.#product / this.#squares : 0
  }

  /** What noise alone can add to the value; infinite with no cell. */
  get doubt(): number {
    return SIGMAS / Math.sqrt(this.#squares)
  }

  get atMost(): number {
    return Math.max(0, this.value) + this.doubt
  }
}

function isSilent(twins: Twins, pass: number): boolean {
  const limit = clearLimit(twins.chains[pass], twins.errors[pass])
  if (twins.chains[pass][0].sweep.peakAmplitude === 0 || twins.signals[pass].some((power) => power > limit))
    return false
  const ratio = new PowerRatio(pass).add(twins)
  return ratio.value <= 1.5 * ratio.doubt
}

/** The stretches of neighbouring sweeps that are silent. */
function runsOf(twins: Twins[], silent: boolean[]): number[][] {
  const runs: number[][] = []
  for (const at of twins.keys()) {
    if (silent[at] && silent[at - 1]) runs[runs.length - 1].push(at)
    else if (silent[at]) runs.push([at])
  }
  return runs
}

/** The directions of the run, none next to another, in which the other pass has a path that this one clearly lacks. */
function directionsMissing(twins: Twins[], run: number[], pass: number, expected: number): number {
  const other = twins.map(({ signals }) => signals[1 - pass])
  const highest = other[0].map((_, tap) => other.reduce((most, powers) => Math.max(most, powers[tap]), 0))
  let [count, last] = [0, -2]
  for (const at of run) {
    const neighbours = [other.at(at - 1), other[(at + 1) % other.length]]
    const isPath = (tap: number) =>
      other[at][tap] > highest[tap] * fromDb(-SIDE_LOBE_DB) &&
      neighbours.every((powers) => (powers?.[tap] ?? 0) <= other[at][tap])
    const missing = new PowerRatio(pass).add(twins[at], isPath).atMost < expected * fromDb(-MISSING_DB.severalPaths)
    if (missing && at > last + 1) [count, last] = [count + 1, at]
  }
  return count
}

/** Whether paths that this pass has in one sweep are gone in the next, though the other pass shows them much as before. */
function endsAbruptly(before: Twins | undefined, silent: Twins, pass: number): boolean {
  if (!before) return false
  const [then, now] = [before, silent].map(({ signals }) => signals[1 - pass])
  const continues = (tap: number) => now[tap] < 2 * then[tap] && now[tap] > then[tap] / 10
  const seen = new PowerRatio(pass).add(before, continues)
  return (
    new PowerRatio(pass).add(silent, continues).atMost < (seen.value - seen.doubt) * fromDb(-MISSING_DB.severalPaths)
  )
}

function sweepsWithoutSignal(twins: Twins[], pass: number): Twins[] {
  const silent = twins.map((pair) => isSilent(pair, pass))
  const heard = twins.filter((_, at) => !silent[at])
  const powerOf = (which: number) => sumOf(heard.map(({ signals }) => sumOf(signals[which])))
  // A pass that is weaker throughout falls silent sooner.
  const expected = heard.length > 0 ? Math.min(1, powerOf(pass) / powerOf(1 - pass)) : 1
  const wasOff = (run: number[]) => {
    const [first, last] = [run[0], run[run.length - 1]]
    const overall = run.reduce((ratio, at) => ratio.add(twins[at]), new PowerRatio(pass))
    return (
      overall.atMost < expected * fromDb(-MISSING_DB.onePath) ||
      directionsMissing(twins, run, pass, expected) >= SEVERAL ||
      endsAbruptly(twins[first - 1], twins[first], pass) ||
      endsAbruptly(twins[last + 1], twins[last], pass)
    )
  }
  return runsOf(twins, silent)
    .filter(wasOff)
    .flatMap((run) => run.map((at) => twins[at]))
}

export function transmitterFindings(twins: Twins[]): Finding[] {
  const silent = [0, 1].flatMap((pass) => sweepsWithoutSignal(twins, pass).map(({ chains }) => chains[pass][0].sweep))
  // With one azimuth, a single path that the other polarization does not excite looks just the same.
  if (silent.length === 0 || twins.length < 2) return []
  const message = `These sweeps hold only noise, although the other pass has a clear signal there: ${someOf(silent.map(describeSweep))}. Was the transmitter on?`
  return [{ code: 'transmitter-off', kind: 'measurement', message }]
}
