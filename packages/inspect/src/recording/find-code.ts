// Finds the m-sequence in raw I/Q: its period from the autocorrelation, and its polynomial by trying those of that degree.
import { createCorrelator, createFft, mSequence, pnWaveform } from '@polarstream/campaign/signal'
import { PolarstreamError, toDb } from '@polarstream/core'
import { indexOfLargest, median, sum } from '../numbers.ts'
import { profileOf, type SampleLine } from './samples.ts'

export interface Code {
  polynomial: number[]
  samplesPerChip: number
  /** Whether a DC offset holds a part of the power that would show in the delay profile. */
  hasOffset: boolean
  responses: SampleLine[]
}

const DEGREES = { least: 5, most: 15 }
const MOST_SAMPLES_PER_CHIP = 20
/** Candidates times samples, which bounds the time. */
const MOST_WORK = 2 ** 23
/** The right code scores at least this much above the best of the wrong ones. */
const MARGIN_DB = 3

function withoutMean(line: SampleLine): SampleLine {
  const means = [0, 1].map((part) => (2 * sum(line.filter((_, at) => at % 2 === part))) / line.length)
  return line.map((value, at) => value - means[at % 2])
}

/** The magnitude at each lag, as a share of the power. */
function autocorrelation(line: SampleLine): (lag: number) => number {
  const points = line.length / 2
  const padded = new Float64Array(2 ** Math.ceil(Math.log2(4 * points)))
  padded.set(line)
  const { forward, inverse } = createFft(padded.length / 2)
  const spectrum = new Float64Array(padded.length)
  forward(padded, spectrum)
  for (let at = 0; at < spectrum.length; at += 2)
    [spectrum[at], spectrum[at + 1]] = [spectrum[at] ** 2 + spectrum[at + 1] ** 2, 0]
  inverse(spectrum, padded)
  return (lag) => (Math.hypot(padded[2 * lag], padded[2 * lag + 1]) / padded[0]) * (points / (points - lag))
}

/** The periods at which the record repeats and that an m-sequence can have, from the shortest. */
function periodsOf(line: SampleLine) {
  const points = line.length / 2
  const at = autocorrelation(line)
  const periods = []
  for (let degree = DEGREES.least; degree <= DEGREES.most; degree++) {
    for (let samplesPerChip = 1; samplesPerChip <= MOST_SAMPLES_PER_CHIP; samplesPerChip++) {
      const period = (2 ** degree - 1) * samplesPerChip
      if (2 * period > points) break
      const around = Array.from({ length: 21 }, (_, step) => at(Math.round(period * (0.6 + 0.04 * step))))
      const isPeak = at(period) >= Math.max(at(period - 1), at(period + 1)) && at(period) > 3 * median(around)
      if (isPeak && at(period) > 4 / Math.sqrt(points - period))
        periods.push({ degree, samplesPerChip, period, likeness: at(period) })
    }
  }
  // Multipath makes the record resemble itself at short lags too, but less than after a whole period.
  const best = Math.max(...periods.map(({ likeness }) => likeness))
  return periods.filter(({ likeness }) => likeness > 0.6 * best).sort((a, b) => a.period - b.period)
}

/** The polynomials of m-sequences of one degree, those with the fewest terms first. */
function* polynomialsOf(degree: number): Generator<{ polynomial: number[]; bits: Uint8Array }> {
  function* lags(count: number, below: number): Generator<number[]> {
    if (count === 0) return yield []
    for (let lag = below - 1; lag >= count; lag--) for (const rest of lags(count - 1, lag)) yield [lag, ...rest]
  }
  for (let count = 1; count < degree; count += 2) {
    for (const rest of lags(count, degree)) {
      try {
        yield { polynomial: [degree, ...rest], bits: mSequence([degree, ...rest]) }
      } catch (error) {
        if (!(error instanceof PolarstreamError)) throw error
      }
    }
  }
}

function correlated(record: SampleLine, bits: Uint8Array, samplesPerChip: number): SampleLine[] {
  const reference = pnWaveform(bits, samplesPerChip)
  const output = new Float64Array(record.length)
  createCorrelator(reference)(record, output)
  const { length } = reference
  return Array.from({ length: record.length / length }, (_, period) =>
    output.subarray(period * length, (period + 1) * length),
  )
}

export function findCode(line: SampleLine): Code | undefined {
  const clean = withoutMean(line)
  for (const { degree, samplesPerChip, period } of periodsOf(clean).slice(0, 2)) {
    const record = clean.subarray(0, 2 * period * Math.min(4, Math.floor(line.length / (2 * period))))
    const tried = []
    for (const { polynomial, bits } of polynomialsOf(degree)) {
      const responses = correlated(record, bits, samplesPerChip)
      const powers = profileOf(responses)
      tried.push({ polynomial, responses, peakDb: toDb(powers[indexOfLargest(powers)]) })
      tried.sort((a, b) => b.peakDb - a.peakDb)
      const clear = tried.length > 5 && tried[0].peakDb > tried[1].peakDb + 3 * MARGIN_DB
      if (clear || (tried.length * record.length) / 2 > MOST_WORK) break
    }
    const [best, second] = tried
    if (best.peakDb < second.peakDb + MARGIN_DB) continue
    const [power, cleanPower] = [line, clean].map((own) => sum(own.map((value) => value ** 2)))
    return {
      polynomial: best.polynomial,
      responses: best.responses,
      samplesPerChip,
      hasOffset: power - cleanPower > 0.01 * power,
    }
  }
  return undefined
}
