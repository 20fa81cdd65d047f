// Snapshots that do not start at the same delay: timing jitter, and lost samples.
import { describeSweep, type SweepGrid, sumOf, toDb } from '@polarstream/core'
import type { Finding, Sweep } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { hasOnlyMean, keptShare, meanPower } from './mean-snapshot.ts'
import { type Chain, type SweepPowers, signalOf } from './sweep-powers.ts'

/** Standard deviations of the start that smear the paths: over all sweeps, and in a single one. */
const WANDER_CHIPS = { overall: 0.5, oneSweep: 1.2 }
/** A sweep with less than this share of the strongest one's power changes no figure. */
const LEAST_SWEEP_SHARE = 1e-3
/** A start that wanders by half a chip leaves about this share of the power in the mean of many snapshots. */
const LEAST_COHERENT_SHARE = 0.6
/** Slight jitter takes some sweeps under that share by chance, unless they have this many snapshots. */
const ENOUGH_SNAPSHOTS = 8

const ALIGN = 'Set alignSnapshots: true under "data" in the campaign file'

/** One sweep, with its power above the noise. */
interface Weighed {
  sweep: Sweep
  chains: Chain[]
  signal: number
}

const namesOf = (some: { sweep: Sweep }[]) => someOf(some.map(({ sweep }) => describeSweep(sweep)))

function lostSamples(some: { sweep: Sweep }[]): Finding {
  const message =
    `Samples were lost while recording ${namesOf(some)}: the start of the response jumps and stays there, ` +
    `so each path is listed more than once. ${ALIGN}.`
  return { code: 'lost-samples', kind: 'figures', message }
}

function startFindings({ sounder }: SweepGrid, weighed: Weighed[]): Finding[] {
  const tapsPerChip = sounder.sampleRateHz / sounder.chipRateHz
  const known = weighed.flatMap(({ sweep }) => {
    const { startSpreadTaps = null, startJumps = 0 } = sweep.steadiness ?? {}
    return startSpreadTaps === null ? [] : [{ sweep, chips: startSpreadTaps / tapsPerChip, startJumps }]
  })
  const overallChips = Math.sqrt(sumOf(known.map(({ chips }) => chips ** 2)) / known.length)
  if (!(overallChips > WANDER_CHIPS.overall || known.some(({ chips }) => chips > WANDER_CHIPS.oneSweep))) return []
  const moved = known.filter(({ chips }) => chips > WANDER_CHIPS.overall)
  if (moved.every(({ startJumps }) => startJumps > 0)) return [lostSamples(moved)]
  const spreadNs = (Math.sqrt(sumOf(moved.map(({ chips }) => chips ** 2)) / moved.length) * 1e9) / sounder.chipRateHz
  const message =
    `The start of the response wanders from snapshot to snapshot, by ${Number(spreadNs.toPrecision(2))} ns RMS in ${namesOf(moved)}. ` +
    `This timing jitter smears the paths and raises the delay spread. ${ALIGN}.`
  return [{ code: 'start-wanders', kind: 'figures', message }]
}

/**
 * A path that is at one tap in the share f of the snapshots keeps f of its power there in their mean. After a loss of
 * samples the strongest path is at two taps, with the shares f and 1 − f and with powers in that proportion.
 */
function showsTwoStarts({ sweep, chains }: Weighed, signalTaps: number[]): boolean {
  const noise = sumOf(chains.map((chain) => chain.noise))
  const powers = signalTaps.map((_, at) => sumOf(chains.map((chain) => chain.powers[at])) - noise)
  const shareAt = (at: number) => (meanPower(sweep, [signalTaps[at]]) - noise / sweep.snapshots) / powers[at]
  const first = powers.indexOf(Math.max(...powers))
  const firstShare = shareAt(first)
  if (!(firstShare > 0.4 && firstShare < 0.98)) return false
  return powers.some((power, at) => {
    const between = powers.slice(Math.min(at, first) + 1, Math.max(at, first))
    const apart =
      between.length < Math.abs(signalTaps[at] - signalTaps[first]) - 1 || between.some((one) => one < power / 4)
    if (power < 4 * noise || !apart) return false
    const share = shareAt(at)
    return Math.abs(firstShare + share - 1) < 0.1 && Math.abs(toDb(power / share / (powers[first] / firstShare))) < 1.5
  })
}

/** For sweeps that have no `steadiness`. Their mean snapshot cannot tell a start that wanders from a scene that moves. */
function findingsFromMeans(weighed: Weighed[], { signalTaps }: SweepPowers): Finding[] {
  const noiseOf = ({ chains }: Weighed) => sumOf(chains.map(({ noise }) => noise)) * signalTaps.length
  const clear = weighed.filter((one) => hasOnlyMean(one.sweep) && one.signal > noiseOf(one))
  const jumped = clear.filter((one) => showsTwoStarts(one, signalTaps))
  const incoherent = clear.filter((one) => {
    const power = one.signal + noiseOf(one)
    return (keptShare(one.sweep, signalTaps, power) * power) / one.signal < LEAST_COHERENT_SHARE
  })
  const long = incoherent.some(({ sweep }) => sweep.snapshots >= ENOUGH_SNAPSHOTS)
  if (jumped.length > 0 && incoherent.every((one) => jumped.includes(one))) return [lostSamples(jumped)]
  if (!long && incoherent.length <= clear.length / 2) return []
  const message =
    `The snapshots differ from one another in ${namesOf(incoherent)}: their start wanders (timing jitter), samples ` +
    `were lost, or the scene moved. This van's software is too old to tell which. Update it. ${ALIGN} if the start moves.`
  return [{ code: 'start-wanders', kind: 'figures', message }]
}

export function timingFindings(grid: SweepGrid, powers: SweepPowers): Finding[] {
  const all = powers.chains.flat().flatMap((chains): Weighed[] => {
    return chains.length > 0 ? [{ sweep: chains[0].sweep, chains, signal: sumOf(chains.map(signalOf)) }] : []
  })
  const strongest = all.reduce((most, { signal }) => Math.max(most, signal), 0)
  const weighed = all.filter(({ signal }) => signal >= LEAST_SWEEP_SHARE * strongest)
  const findings = startFindings(grid, weighed)
  return findings.length > 0 || grid.sounder.powerOnly ? findings : findingsFromMeans(weighed, powers)
}
