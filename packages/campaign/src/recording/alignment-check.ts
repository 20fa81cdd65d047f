// Alignment works within a sweep. Each sweep then starts at its snapshots' median start, which is itself uncertain.
import type { FileFinding, Layout, Sounder } from '@polarstream/schemas'
import { alignSnapshots } from '../signal/align-snapshots.ts'
import type { Conversion } from './read-sweep.ts'
import type { Probe } from './rows.ts'

const MOST_ERROR_CHIPS = 0.5
/** The standard error of a median over that of a mean, for normal values: √(π/2). */
const MEDIAN_ERROR = 1.25
const PROBED_PERIODS = 16

export async function alignmentFindings(
  conversion: Conversion,
  probe: Probe,
  layout: Layout,
  sounder: Sounder,
): Promise<FileFinding[]> {
  if (layout.passes.length * layout.azimuthsDeg.length < 2) return []
  const { taps, transform } = conversion
  let spreadTaps = 0
  for await (const rows of probe(conversion, PROBED_PERIODS)) {
    transform?.(rows)
    const ports = rows[0].length
    const periods = rows[0][0].length / (2 * conversion.periodPoints)
    const samples = new Float64Array(2 * rows.length * periods * ports * taps)
    for (let response = 0; 2 * response * taps < samples.length; response++) {
      const snapshot = Math.floor(response / ports)
      const from = 2 * (snapshot % periods) * taps
      samples.set(
        rows[Math.floor(snapshot / periods)][response % ports].subarray(from, from + 2 * taps),
        2 * response * taps,
      )
    }
    spreadTaps = Math.max(spreadTaps, alignSnapshots(samples, ports, taps))
  }
  const errorS = (MEDIAN_ERROR * spreadTaps) / Math.sqrt(layout.snapshots) / sounder.sampleRateHz
  if (errorS * sounder.chipRateHz <= MOST_ERROR_CHIPS) return []
  const message =
    `The snapshots are aligned within each sweep, but the sweeps' own starts still differ by about ${Number((errorS * 1e9).toPrecision(2))} ns. ` +
    'A path may be listed more than once, and the delay spread may read high. Record more snapshots, or share a trigger.'
  return [{ code: 'sweep-starts-differ', message }]
}
