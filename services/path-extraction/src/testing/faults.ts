// Mistakes of a crew, made on a simulated take with both passes.
import { Random, type SweepSource, type TakeSource, wrap } from '@polarstream/core'
import type { LocationResult, Recording } from '@polarstream/schemas'
import { type SimulatedLocation, simulateTake } from '@polarstream/simulator'
import { altered, extraction, type Input, inputsOf } from './takes.ts'

/** The findings on the recording, as against those on the estimator's figures. */
const RECORDING_CODE =
  /^(start-wanders|sweep-starts-differ|lost-samples|carrier-offset|repeating-floor|gain-changes|\w+-port|clipping|transmitter-off|antenna-not-swapped|passes-differ)$/

export const recordingCodes = ({ findings }: LocationResult): string[] => [
  ...new Set(findings.map(({ code }) => code).filter((code) => RECORDING_CODE.test(code))),
]

/** Puts noise of the recording's own level in place of the chosen ports. The last taps hold no path. */
export function withNoiseAt(source: TakeSource, chosen: (sweep: SweepSource, port: number) => boolean): TakeSource {
  const random = new Random(3)
  return altered(source, (samples, sweep) => {
    const [row, ports] = [2 * sweep.taps, 2 * sweep.elements]
    let [squares, count] = [0, 0]
    for (let end = row; end <= samples.length; end += row) {
      for (let at = end - 20; at < end; at++, count++) squares += samples[at] ** 2
    }
    for (let start = 0; start < samples.length; start += row) {
      if (!chosen(sweep, (start / row) % ports)) continue
      for (let at = start; at < start + row; at++) samples[at] = random.normal(0, Math.sqrt(squares / count))
    }
  })
}

/** Moves each sweep later by a whole number of taps, as a receiver does that has no trigger. */
export function withSweepStarts(source: TakeSource, tapsOf: (sweep: number) => number): TakeSource {
  const shiftsTaps = new Map(source.sweeps.map((sweep, at) => [sweep, tapsOf(at)]))
  return altered(source, (samples, sweep) => {
    const row = 2 * sweep.taps
    const shift = 2 * (shiftsTaps.get(sweep) ?? 0)
    samples.set(samples.map((_, at) => samples[at - (at % row) + wrap(at - shift, row)]))
  })
}

export const onlyVPass = (source: TakeSource): TakeSource => {
  const { take } = source
  const recording = take.recording as Recording
  const layout = { ...recording.layout, passes: recording.layout.passes.slice(0, 1) }
  return { ...source, take: { ...take, recording: { ...recording, layout } }, sweeps: passOf(source, 'V') }
}

const passOf = ({ sweeps }: TakeSource, txPol: string) => sweeps.filter((sweep) => sweep.txPol === txPol)

export function withHPassOf(source: TakeSource, other: TakeSource): TakeSource {
  return { ...source, sweeps: [...passOf(source, 'V'), ...passOf(other, 'H')] }
}

/** The H pass is a second V pass, with other noise and with every path at another phase. */
export function unswapped(location: SimulatedLocation): TakeSource {
  const again = simulateTake({ ...location, seeds: [location.seeds[0] + 1, location.seeds[1]] })
  const sweeps = passOf(again, 'V').map((sweep) => ({ ...sweep, txPol: 'H' as const }))
  return withHPassOf(simulateTake(location), { ...again, sweeps })
}

/** The result from sweeps as a van of the first release sends them. */
export async function resultOfOldVan(source: TakeSource): Promise<LocationResult> {
  const run = extraction()
  const inputs = await inputsOf(source)
  await run.push(
    inputs.map((one): Input => (one.type === 'Sweep' ? { ...one, body: { ...one.body, steadiness: null } } : one)),
  )
  return run.results[run.results.length - 1]
}
