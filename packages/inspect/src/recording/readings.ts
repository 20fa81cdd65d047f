// Which axis is delay or frequency. An impulse response has peaks over a floor, and so has the transform of a frequency
// response. Each axis is tried both ways, and gets a score in dB: the height of its peak, minus penalties.
import { toDb } from '@polarstream/core'
import { indexOfLargest, median, sum } from '../numbers.ts'
import { type Arrays, linesAlong, profileOf, type SampleLine, transformed } from './samples.ts'

export interface Reading {
  index: number
  name: 'tap' | 'frequency' | 'sample'
  score: number
  why: string
}

/** A higher peak proves no more than this one, and the other signs decide. */
const CONVINCING_DB = 20
/** Fading leaves the power of a frequency response within this factor of its mean. */
const FADING_PEAK = 4
/** With Rayleigh fading, half the power lies in 19% of the points. In an impulse response it lies in far fewer. */
const SPARSE_SHARE = 0.05
const FEWEST_POINTS = 16

export const dividesCircle = (size: number): boolean =>
  size >= 12 && size <= 361 && (360 % size === 0 || 360 % (size - 1) === 0)

interface Shape {
  /** The peak over the median, less what noise alone would give. */
  heightDb: number
  overMean: number
  sparse: boolean
  /** Whether the power lies round point 0, on both sides: a band, or a Doppler spectrum, and not delays. */
  straddlesZero: boolean
  /** Whether only one narrow peak is above the floor. */
  onePeak: boolean
  /** Whether the peak's neighbours lie further under it than those of an antenna's beam would. */
  sharp: boolean
}

function shapeOf(powers: Float64Array, lineCount: number): Shape {
  const points = powers.length
  const [peak, total, floor] = [indexOfLargest(powers), sum(powers), median(powers)]
  const sorted = powers.toSorted().reverse()
  const side = (sign: number) => sum(Array.from({ length: points >> 3 }, (_, at) => powers.at(sign * (at + 1)) ?? 0))
  const [after, before] = [side(1), side(-1)]
  const noisePeak = 1 + Math.sqrt((2 * Math.log(points)) / lineCount) + Math.log(points) / lineCount
  // The sidelobes of a tone between two bins fall with the square of the distance from it.
  const overSidelobes = (power: number, at: number) => {
    const distance = Math.min(Math.abs(at - peak), points - Math.abs(at - peak))
    return distance > 1 && power > 2 * noisePeak * floor + powers[peak] / (distance - 1) ** 2
  }
  return {
    heightDb: total > 0 ? Math.min(CONVINCING_DB, toDb(powers[peak] / floor / noisePeak)) : -CONVINCING_DB,
    overMean: (powers[peak] * points) / total || 0,
    sparse: sum(sorted.subarray(0, Math.ceil(SPARSE_SHARE * points))) > total / 2,
    straddlesZero: after + before > total / 2 && Math.min(after, before) > 0.3 * Math.max(after, before),
    onePeak: !powers.some(overSidelobes),
    sharp: [peak - 1, (peak + 1) % points].some((at) => (powers.at(at) ?? 0) < powers[peak] / 100),
  }
}

/** Points that are 0 or NaN in every line, while others lie beyond them: the unused subcarriers of OFDM. */
export function unusedPoints(powers: Float64Array): number[] {
  const unused = [...powers.keys()].filter((at) => powers[at] === 0)
  return unused.length > 1 && unused.length < powers.length / 3 && unused[0] < powers.length * 0.6 ? unused : []
}

function readingsAlong(lines: SampleLine[], index: number, complex: boolean, longest: number): Reading[] {
  const powers = profileOf(lines)
  const points = powers.length
  const own = shapeOf(powers, lines.length)
  // Short axes are more often antennas, angles or repeats.
  const byLength = 6 * Math.log10(points / longest) - (points < FEWEST_POINTS && points < longest ? 12 : 0)
  // A directional antenna on a rotator gives a peak along its azimuths too.
  const asAzimuth = dividesCircle(points) && points < longest ? (own.sharp ? 4 : 8) : 0
  const tap: Reading = {
    index,
    name: 'tap',
    score: own.heightDb + byLength - asAzimuth,
    why: 'the power has peaks along tap',
  }
  if (!complex) return [tap]

  const responses = transformed(lines)
  const withOffset = profileOf(responses)
  // A DC offset, and snapshots that are all alike, give a peak at 0 that proves little.
  const spectrum = shapeOf(withOffset.with(0, median(withOffset)), responses.length)
  const atZeroDb = shapeOf(withOffset, responses.length).heightDb - 14
  const heightDb = spectrum.heightDb - (spectrum.straddlesZero ? 8 : 0) - (spectrum.onePeak ? 8 : 0)
  // Analysers sweep 201, 401 or 1601 points.
  const typical = (points > 50 && points % 50 === 1) || unusedPoints(powers).length > 0 ? 8 : 0
  const why = 'the transform along frequency has peaks'
  const frequency: Reading = { index, name: 'frequency', score: Math.max(heightDb, atZeroDb) + byLength + typical, why }

  // One axis cannot be both, and the shapes tell which far more surely than the scores do.
  const peaky = own.overMean > FADING_PEAK && (own.sparse || spectrum.straddlesZero)
  const clearTransform = Math.max(spectrum.heightDb, atZeroDb) > 3
  const isTap = peaky || !clearTransform || own.overMean >= Math.max(spectrum.overMean, atZeroDb > 3 ? FADING_PEAK : 0)
  const [winner, loser] = isTap ? [tap, frequency] : [frequency, tap]
  const ratio = own.overMean / spectrum.overMean
  loser.score = Math.min(loser.score, winner.score - Math.max(peaky ? 10 : 1, 2 * Math.abs(toDb(ratio))))
  return [tap, frequency]
}

/** From the likeliest down. */
export async function rankReadings(arrays: Arrays): Promise<Reading[]> {
  const { shape, members, iqAxis } = arrays
  const complex = members[0].real.complex || members[0].imaginary !== undefined || iqAxis !== undefined
  const longest = Math.max(...shape)
  const readings: Reading[] = []
  for (const [index, size] of shape.entries()) {
    if (index === iqAxis || (size < 8 && size < longest)) continue
    readings.push(...readingsAlong(await linesAlong(arrays, index), index, complex, longest))
  }
  // Over the snapshots of a moving or drifting radio, the transform has peaks too.
  const clearTaps = readings.filter(({ name, score }) => name === 'tap' && score > 8)
  for (const reading of readings) {
    const rival = clearTaps.some(
      ({ index }) => index !== reading.index && shape[index] >= 2 * FEWEST_POINTS && !dividesCircle(shape[index]),
    )
    if (reading.name === 'frequency' && rival) reading.score -= 6
  }
  readings.sort((a, b) => b.score - a.score)
  if (readings[0].score > 1) return readings
  const index = shape.indexOf(longest)
  const fallback: Reading = {
    index,
    name: 'tap',
    score: 0,
    why: 'no order of the axes shows a peak, so the longest axis is taken as tap',
  }
  return [fallback, ...readings.filter((other) => other.index !== index || other.name !== 'tap')]
}
