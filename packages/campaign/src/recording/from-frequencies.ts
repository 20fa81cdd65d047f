// Frequency responses to impulse responses.
import { counted, firstOf } from '@polarstream/core'
import type { FileFinding } from '@polarstream/schemas'
import { invalid } from '../failures.ts'
import type { RecordingSpec } from '../location.ts'
import type { Equalizer } from '../signal/equalizer.ts'
import { multiply } from '../signal/fft.ts'
import { inverseTransformer } from '../signal/frequency-response.ts'
import { bandOf, bandRepairer, type Repairs } from './band-repair.ts'
import { halvesSwapped, mirrorFindings, orderFinding } from './frequency-checks.ts'
import { frequencyGrid } from './frequency-grid.ts'
import { binPowers, binsInOrder, type FrequencyOrder, measuredBand } from './measured-band.ts'
import type { Part } from './parts.ts'
import type { Derived, Probe, Rows } from './rows.ts'

/** Shares of the band, in one gap and in all, beyond which filling them makes the paths uncertain. */
const WIDE_GAPS = { one: 0.15, all: 0.4 }
/** Responses that the checks of order and sign look at. */
const CHECKED_RESPONSES = 16

function orderOf({ data }: RecordingSpec, part: Part, stepHz: number): FrequencyOrder {
  if (!part.info.frequenciesHz) return data.frequencyOrder ?? 'rising'
  const order = stepHz < 0 ? 'falling' : 'rising'
  if ((data.frequencyOrder ?? order) === order) return order
  throw invalid(
    part.name,
    `it states ${order} frequencies, but frequencyOrder is ${data.frequencyOrder}; remove that key`,
  )
}

/** The first records that hold anything, and the power of each stored bin in them. */
async function firstRows(probe: Probe, count: number, ignored: Set<number>) {
  for await (const rows of probe({ firstPoint: 0, periodPoints: count })) {
    const powers = binPowers(rows.flat()).map((power, bin) => (ignored.has(bin) ? 0 : power))
    if (powers.some((power) => power > 0)) return { rows, powers }
  }
  return null
}

function gapRemarks(band: number[], count: number, { missing, spurious }: Repairs) {
  const notes: string[] = []
  const named = (bins: number[]) =>
    firstOf(
      bins.map((k) => String(band[k])),
      12,
    )
  if (band.length < count) {
    notes.push(
      `${count - band.length} of the ${count} frequency bins are guard bins or lie between pilots, and are left out`,
    )
  }
  if (missing.length > 0)
    notes.push(`frequency bins that were not measured are interpolated: ${named(missing)} (from 0)`)
  if (spurious.length > 0) {
    notes.push(
      `spurious frequency bins, such as those from a DC offset, are interpolated: ${named(spurious)} (from 0) in the first ` +
        'sweep; keepSpuriousBins: true keeps them',
    )
  }
  let [widest, run] = [0, 0]
  for (const [at, k] of missing.entries()) {
    run = missing[at - 1] === k - 1 ? run + 1 : 1
    widest = Math.max(widest, run)
  }
  const wide = widest > Math.max(3, WIDE_GAPS.one * band.length) || missing.length > WIDE_GAPS.all * band.length
  const message =
    `Much of the band was not measured: ${counted(missing.length, 'bin')} of ${band.length}, with ${widest} in the widest ` +
    'gap. The interpolation may add or hide paths. To use one unbroken part, list the rest in ignoreBins.'
  return { notes, findings: wide ? [{ code: 'band-gaps', message }] : [] }
}

/** A key that the user has set, or frequencies that the file states, are believed. */
function conventionFindings({ data }: RecordingSpec, part: Part, powers: number[], responses: Rows): FileFinding[] {
  const usable = responses.flat().filter((response) => response.every(Number.isFinite) && response.some(Boolean))
  const checked = usable.slice(0, CHECKED_RESPONSES)
  if (checked.length === 0 || powers.length < 16) return []
  const whole = checked[0].length === 2 * powers.length
  if (!data.frequencyOrder && !part.info.frequenciesHz && halvesSwapped(powers, whole ? checked : null)) {
    return [orderFinding()]
  }
  return data.conjugate === undefined && data.frequencyOrder !== 'falling' ? mirrorFindings(checked) : []
}

/** A calibration is given the `sharedBand` of its data. */
export async function fromFrequencies(
  spec: RecordingSpec,
  parts: Part[],
  probe: Probe,
  sharedBand?: number[],
): Promise<Derived> {
  const { data, sounder } = spec
  const [part] = parts
  const count = part.sizes.point
  const { stepHz: signedStepHz, firstHz } = frequencyGrid(parts, data.frequencyStepHz)
  const stepHz = Math.abs(signedStepHz)
  // (N - 1) × step, the span, is often given for it.
  if (sounder.sampleRateHz && Math.abs(sounder.sampleRateHz - count * stepHz) > 1.5 * stepHz) {
    const given = `${count} frequencies ${stepHz} Hz apart give ${count * stepHz} taps a second`
    throw invalid(
      part.name,
      `${given}, but sampleRateHz is ${sounder.sampleRateHz}; remove it, or correct frequencyStepHz`,
    )
  }
  const { window = 'hann' } = data
  if (window === 'hann' && count < 3) throw invalid(part.name, 'a Hann window leaves nothing of 2 frequencies')
  const ignored = new Set(data.ignoreBins)
  const outside = data.ignoreBins?.find((bin) => bin >= count)
  if (outside !== undefined)
    throw invalid(part.name, `ignoreBins has ${outside}, but its bins run from 0 to ${count - 1}`)

  const ordered = binsInOrder(count, orderOf(spec, part, signedStepHz))
  const first = sharedBand ? null : await firstRows(probe, count, ignored)
  const places =
    sharedBand?.filter((place) => place < count) ??
    (first ? measuredBand(ordered.map((bin) => first.powers[bin])) : [...ordered.keys()])
  const band = places.map((place) => ordered[place])
  const repair = bandRepairer(band.length)
  const inverse = inverseTransformer(band.length, window)
  const responsesOf = (rows: Rows) => rows.map((ports) => ports.map((row) => bandOf(row, band, ignored)))
  const transform = (rows: Rows, equalizers?: Equalizer[]) => {
    const responses = responsesOf(rows)
    // Only the channel is smooth enough to be interpolated: the sounder's own response comes out first, and is never filled.
    for (const ports of responses) {
      for (const [port, response] of ports.entries()) {
        if (equalizers) multiply(response, equalizers[port].gains, response)
        if (sharedBand) response.set(response.map((part) => part || 0))
      }
    }
    if (!sharedBand) repair(responses, !data.keepSpuriousBins)
    for (const [record, ports] of responses.entries()) {
      for (const [port, response] of ports.entries()) inverse(response, rows[record][port])
    }
  }

  const sampleRateHz = band.length * (places[1] - places[0]) * stepHz
  const ownPulse = (sounder.chipRateHz ?? sampleRateHz) > sampleRateHz - 1.5 * stepHz
  const derived: Derived = {
    ...{ firstPoint: 0, periodPoints: count, taps: band.length, transform, sampleRateHz, band: places },
    carrierHz: firstHz && firstHz + (signedStepHz * (band[0] + band[band.length - 1])) / 2,
    pulse: ownPulse ? (window === 'hann' ? 'hann' : 'sinc') : undefined,
    ...{ notes: [], findings: [] },
  }
  if (!first) return derived
  const responses = responsesOf(first.rows)
  const repaired = repair(responses, !data.keepSpuriousBins && !data.calibration)
  const doubts = conventionFindings(
    spec,
    part,
    ordered.map((bin) => first.powers[bin]),
    responses,
  )
  // In the wrong order the guard bins look like a gap.
  if (doubts[0]?.code === 'frequency-order') return { ...derived, findings: doubts }
  const { notes, findings } = gapRemarks(band, count, repaired)
  return { ...derived, notes, findings: [...doubts, ...findings] }
}
