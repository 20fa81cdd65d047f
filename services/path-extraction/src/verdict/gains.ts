// A receiver's gain raises its own noise with the signal, so the noise level shows where the gain has changed.
import { describeSweep, fromDb, median, type Settings, type SweepGrid, sumOf, toDb } from '@polarstream/core'
import type { Finding } from '@polarstream/schemas'
import { repeatedShareOf } from './floor.ts'
import { type Chain, type SweepPowers, signalOf } from './sweep-powers.ts'

/** Side lobes of the code or the pulse, and phase noise, spread at most this share of a signal over the delay axis. */
const MOST_SPREAD_SHARE = 0.1
/** The shares that are tried go down from it in steps of 3 dB. */
const SHARES_TRIED = 14

/** Receiver noise is flat over delay within this share of its level. A floor with more structure is the channel's. */
const MOST_STRUCTURE = 0.2
const MOST_QUIET_TAPS = 512
/** The standard error of a median over that of a mean, for exponential noise. */
const MEDIAN_ERROR = 1.44

interface Level {
  chain: Chain
  /** The noise level over the one that is expected of this chain. */
  ratio: number
}

/** Each chain's noise against the fit n + c·signal, with the c that leaves the narrowest range. */
function levelsOf(chains: Chain[], taps: number): Level[] {
  const signals = chains.map(signalOf)
  const rangeOf = (ratios: number[]) => Math.max(...ratios) / Math.min(...ratios)
  let best = chains.map(({ noise }) => noise)
  for (let step = 0; step < SHARES_TRIED; step++) {
    const spread = signals.map((signal) => (signal * MOST_SPREAD_SHARE) / 2 ** step / taps)
    const own = Math.max(0, median(chains.map(({ noise }, at) => noise - spread[at])))
    const ratios = chains.map(({ noise }, at) => noise / (own + spread[at]))
    if (rangeOf(ratios) < rangeOf(best)) best = ratios
  }
  return chains.map((chain, at) => ({ chain, ratio: best[at] }))
}

/** Whether a floor may be the signal's own skirts. A sinc leaves 1.6/N² of its power a quarter of the axis away. */
function mayBeSkirts(chain: Chain, ofSweep: Chain[], quietTaps: number[]): boolean {
  const repeated = repeatedShareOf(ofSweep, quietTaps)
  return repeated === null ? (1.6 * signalOf(chain)) / chain.sweep.taps ** 2 > chain.noise / 4 : repeated > 0.2
}

/** The half of the quiet taps, in one circular stretch, that is furthest from the skirts of the paths. */
function quietestHalf(chains: Chain[], quietTaps: number[]): number[] {
  const taps = quietTaps.filter((_, at) => at % Math.ceil(quietTaps.length / MOST_QUIET_TAPS) === 0)
  const levels = taps.map((tap) => sumOf(chains.map(({ powerAt, noise }) => powerAt(tap) / noise)))
  const halfFrom = <T>(values: T[], first: number) =>
    [...values, ...values].slice(first, first + Math.ceil(values.length / 2))
  const starts = [0, 1, 2, 3, 4, 5, 6, 7].map((eighth) => Math.floor((eighth * taps.length) / 8))
  const sums = starts.map((first) => sumOf(halfFrom(levels, first)))
  return halfFrom(taps, starts[sums.indexOf(Math.min(...sums))])
}

/** The same chain with its noise from a median, which a path that only this sweep has does not raise. */
function withMedianNoise(chain: Chain, taps: number[]): Chain {
  // The median of a mean of L unit exponentials (Wilson and Hilferty 1931).
  return { ...chain, noise: median(taps.map(chain.powerAt)) / (1 - 1 / (9 * chain.looks)) ** 3 }
}

/** Whether the chains' floors, each over its own level, have hills and valleys in common. */
function floorHasStructure(chains: Chain[], quietTaps: number[]): boolean {
  let common = 0
  for (const tap of quietTaps) {
    const offsets = chains.map(({ powerAt, noise }) => powerAt(tap) / noise - 1)
    // The mean product of two different chains, to which their own noise adds nothing.
    common +=
      (sumOf(offsets) ** 2 - sumOf(offsets.map((offset) => offset ** 2))) / (chains.length * (chains.length - 1))
  }
  const byChance = (3 * Math.sqrt(2 / quietTaps.length)) / (chains[0].looks * (chains.length - 1))
  return common / quietTaps.length > MOST_STRUCTURE ** 2 + byChance
}

/** How far the groups' median levels lie apart, in dB, with the names of the lowest and the highest. */
function stepBetween(levels: Level[], nameOf: (chain: Chain) => string) {
  const groups = new Map<string, number[]>()
  for (const { chain, ratio } of levels) {
    if (!groups.get(nameOf(chain))?.push(ratio)) groups.set(nameOf(chain), [ratio])
  }
  const sorted = [...groups]
    .map(([name, ratios]) => ({ name, level: median(ratios) }))
    .sort((a, b) => a.level - b.level)
  const [lowest, highest] = [sorted[0], sorted[sorted.length - 1]]
  return { stepDb: toDb(highest.level / lowest.level), lowest: lowest.name, highest: highest.name, groups: groups.size }
}

const GROUPINGS: ((chain: Chain) => string)[] = [
  ({ rxPol }) => `the Rx ${rxPol} chain`,
  ({ sweep }) => `the Tx ${sweep.txPol} pass`,
  ({ sweep, rxPol }) => `${describeSweep(sweep)} (Rx ${rxPol})`,
]

export function gainFindings({ sounder, layout }: SweepGrid, powers: SweepPowers, settings: Settings): Finding[] {
  const allowedDb = settings.maxGainStepDb + sounder.gainRangeDb
  const noises = powers.chains.flat(2).flatMap(({ noise }) => (noise > 0 ? [noise] : []))
  if (Math.max(...noises) < fromDb(allowedDb) * Math.min(...noises)) return []
  const trusted = powers.chains
    .flat()
    .flatMap((ofSweep) => ofSweep.filter((chain) => chain.noise > 0 && !mayBeSkirts(chain, ofSweep, powers.quietTaps)))
  const taps = quietestHalf(trusted, powers.allQuietTaps)
  const chains = trusted.map((chain) => withMedianNoise(chain, taps)).filter(({ noise }) => noise > 0)
  if (chains.length < 2 || floorHasStructure(trusted, powers.quietTaps)) return []
  const levels = levelsOf(chains, layout.taps)
  // Behind a window, or with more than one tap a chip, neighbouring taps share their noise.
  const independentTaps = Math.min(taps.length, (layout.taps * sounder.chipRateHz) / sounder.sampleRateHz / 3)
  const errorDb =
    (MEDIAN_ERROR * toDb(Math.E)) / Math.sqrt(independentTaps * Math.min(...chains.map(({ looks }) => looks)))
  const steps = GROUPINGS.map((nameOf) => stepBetween(levels, nameOf))
  const step = steps.find(({ stepDb, groups }) => {
    // The range that chance gives this many groups, with room to spare.
    const byChanceDb = (2 * Math.sqrt(2 * Math.log(groups)) + 2) * errorDb * Math.sqrt(groups / chains.length)
    return stepDb > Math.hypot(allowedDb, byChanceDb) + byChanceDb / 4
  })
  if (!step) return []
  const { stepDb, lowest, highest } = steps.find((one) => one.stepDb > steps[2].stepDb / 2) ?? step
  const advice =
    sounder.gainRangeDb > 0
      ? 'Check the values and signs in the table of gains.'
      : 'Give the gains as a table with gains: FILE.csv under "data" in the campaign file, or set gains: noise to ' +
        'scale them to the same noise level.'
  const message =
    `The receiver's gain changes, as under automatic gain control: the noise level of ${highest} is ` +
    `${stepDb.toFixed(0)} dB above that of ${lowest}. Powers, XPR and spreads are then wrong. ${advice} ` +
    'If only the noise differs, raise maxGainStepDb.'
  return [{ code: 'gain-changes', kind: 'figures', message }]
}
