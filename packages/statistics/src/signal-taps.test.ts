import { fromDb, Random, sumOf } from '@polarstream/core'
import { expect, test } from 'vitest'
import { signalTaps } from './signal-taps.ts'
import { delayMoments } from './spreads.ts'

const TAPS = 1000
const FIRST_TAP = 600

/** The delay spread in taps of a decaying signal on a floor, as found in the mean of `averaged` powers and in truth. */
function spreadsOf(signalAt: (delayTaps: number) => number, floor: number[], averaged: number, seed: number) {
  const random = new Random(seed)
  const signal = Float64Array.from(floor, (_, tap) => (tap < FIRST_TAP ? 0 : signalAt(tap - FIRST_TAP)))
  const profile = signal.map((power, tap) => {
    let sum = 0
    for (let one = 0; one < averaged; one++) sum -= Math.log(random.uniform())
    return power + (floor[tap] * sum) / averaged
  })
  const level = profile.toSorted()[TAPS / 2]
  const found = signalTaps(profile, { level, averaged, tapsPerChip: 1, quietTaps: null })
  const net = new Float64Array(TAPS)
  for (const tap of found.signal) net[tap] = profile[tap] - found.noise
  return { taps: found.signal, found: delayMoments(net).spread, truth: delayMoments(signal).spread }
}

/** Steps of random height and length, as the side lobes of a code give. */
function unevenFloor(deviationDb: number, stepTaps: number, seed: number): number[] {
  const random = new Random(seed, 1)
  let level = 1
  return Array.from({ length: TAPS }, () => {
    if (random.uniform() < 1 / stepTaps) level = fromDb(random.normal(0, deviationDb))
    return level
  })
}

const SEEDS = [...Array(60).keys()]

test.each([
  [2, 15, 20],
  [2, 15, 500],
  [1, 8, 500],
])('a floor that varies by %d dB every %d taps is no tail, with %d powers averaged', (db, stepTaps, averaged) => {
  const ratios = SEEDS.map((seed) => {
    const signalAt = (taps: number) => 5000 * Math.exp(-taps / 6)
    const { found, truth } = spreadsOf(signalAt, unevenFloor(db, stepTaps, seed), averaged, seed)
    return found / truth
  })
  expect(ratios.filter((ratio) => Math.abs(ratio - 1) < 0.25).length).toBeGreaterThanOrEqual(0.9 * SEEDS.length)
})

test('on a flat floor, a tail is followed until it is 14 dB under the noise', () => {
  const decayTaps = 60
  for (const seed of SEEDS.slice(0, 20)) {
    // Echoes all along the axis must not make the floor look uneven.
    const floor = Array.from({ length: TAPS }, (_, tap) => (tap % 40 < 2 ? 30 : 1))
    const signalAt = (taps: number) => (taps === 0 ? 100 : 0.8 * Math.exp(-taps / decayTaps))
    const { taps } = spreadsOf(signalAt, floor, 2000, seed)
    expect(taps.filter((tap) => tap >= FIRST_TAP && tap < FIRST_TAP + 3 * decayTaps)).toHaveLength(3 * decayTaps)
  }
})

test('clusters that fill the delay axis are not taken for an uneven floor', () => {
  for (const seed of SEEDS.slice(0, 20)) {
    const random = new Random(seed, 2)
    const profile = new Float64Array(TAPS).fill(1)
    for (let start = 0; start < TAPS; start += 20 + random.index(40)) {
      const peak = fromDb(random.normal(25 - start / 100, 3))
      for (let tap = start; tap < TAPS; tap++) profile[tap] += peak * Math.exp((start - tap) / 8)
    }
    const level = profile.toSorted()[TAPS / 2]
    const { signal } = signalTaps(profile, { level, averaged: 2000, tapsPerChip: 1, quietTaps: null })
    expect(sumOf(signal.map((tap) => profile[tap] - 1)) / (sumOf(profile) - TAPS)).toBeGreaterThan(0.9)
  }
})
