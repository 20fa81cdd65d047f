// Sweeps that start at different delays, although each one is steady. Beams that overlap receive the same paths, so a
// peak that vanishes at one delay while a like profile appears at another has been moved by the receiver.
import { ArrayModel, beamwidthDeg, Scan } from '@polarstream/array'
import { describeSweep, type SweepGrid, sumOf, toDb, wrap, wrapSigned } from '@polarstream/core'
import { bestShift, shapeOf } from '@polarstream/kernel'
import type { Finding } from '@polarstream/schemas'
import { someOf } from './coverage.ts'
import { type Chain, clearLimit, type SweepPowers } from './sweep-powers.ts'

/**
 * How far both peaks of a pair must fall, and how many pairs must show it. These limits are empirical. Two unrelated paths
 * can pass the small fall in a few pairs of a scan, and the large fall only if the step is well over half a beamwidth.
 */
const FALL_DB = { small: 8, large: 15 }
const SEVERAL = { pairs: 4, share: 1 / 6 }
/** Steps up to half a beamwidth are fine, and beams overlap up to a whole one. Both have a tenth to spare. */
const STEP_BEAMWIDTHS = { fine: 0.55, overlapping: 1.1 }
/** Azimuths that are further apart than the usual step, with a tenth to spare, are no neighbours. */
const WIDEST_GAP_STEPS = 1.1
const LEAST_LIKENESS = 0.8

/** The delay profile of one sweep, added over its Rx polarizations. */
interface Profile {
  chains: Chain[]
  peakTap: number
  /** Whether the peak stands clear of the noise. */
  clear: boolean
  /** Never less than the noise. */
  powerAt(tap: number): number
}

interface Shift {
  /** The second sweep of the pair. */
  later: Profile
  taps: number
  fallDb: number
}

type Maybe = Profile | undefined

function profileOf(chains: Chain[], signalTaps: number[]): Maybe {
  if (chains.length === 0) return undefined
  const [first, second] = chains
  const noise = first.noise + (second?.noise ?? 0)
  let [peak, peakTap] = [0, 0]
  for (let at = 0; at < signalTaps.length; at++) {
    const power = first.powers[at] + (second ? second.powers[at] : 0)
    if (power > peak) [peak, peakTap] = [power, signalTaps[at]]
  }
  const clear = peak - noise > clearLimit(chains, noise / Math.sqrt(first.looks))
  return { chains, peakTap, clear, powerAt: (tap) => Math.max(noise, first.powerAt(tap) + (second?.powerAt(tap) ?? 0)) }
}

/** How far the peak of `own` falls in `next`. A path that is leaving the beam has begun to fall in `previous`, and that part does not count. */
function fallDbOf(previous: Maybe, own: Profile, next: Profile): number {
  const [before, now, after] = [previous ?? own, own, next].map(({ powerAt }) => toDb(powerAt(own.peakTap)))
  return now - after - Math.max(0, before - now)
}

function wholeShapeOf({ chains }: Profile) {
  const [{ sweep, looks }] = chains
  const powers = new Float64Array(sweep.taps).map((_, tap) => sumOf(chains.map((chain) => chain.powerAt(tap))))
  return shapeOf(powers, looks * chains.length)
}

/** A list of one shift, or of none if the two profiles agree or have other shapes. */
function shiftBetween(earlier: Profile, later: Profile, before?: Profile, after?: Profile): Shift[] {
  if (earlier.peakTap === later.peakTap) return []
  const fallDb = Math.min(fallDbOf(before, earlier, later), fallDbOf(after, later, earlier))
  if (!(fallDb > FALL_DB.small)) return []
  const [first, second] = [earlier, later].map(wholeShapeOf)
  const fit = first && second && bestShift(first, second)
  return fit && fit.shiftTaps !== 0 && fit.likeness > LEAST_LIKENESS ? [{ later, taps: fit.shiftTaps, fallDb }] : []
}

/** The rotator's step in beamwidths, or null if the beam is not described. */
function stepInBeamwidths(grid: SweepGrid, scan: Scan): number | null {
  const { antenna, pattern, portPatterns } = grid.sounder
  if (!antenna && !pattern && portPatterns.length === 0) return null
  return scan.azimuthStepDeg / beamwidthDeg(new ArrayModel(grid), 'azimuth')
}

/** The shifts between neighbouring azimuths of one pass, if the channel cannot explain them. */
function shiftsInPass(grid: SweepGrid, profiles: Maybe[]): Shift[] {
  const { azimuthsDeg, elevationsDeg, fullCircle } = grid.layout
  // A full turn ends beside its first sweep, where all of a slow drift shows as one shift.
  const index = (at: number) => (fullCircle && !elevationsDeg ? wrap(at, profiles.length) : at)
  const profileAt = (at: number) => profiles[index(at)]
  const pairs = [...profiles.keys()].filter(
    (at) => profileAt(at - 1)?.clear && profileAt(at)?.clear && elevationsDeg?.[at - 1] === elevationsDeg?.[at],
  )
  const found = pairs.flatMap((at) => {
    const [before, earlier, later, after] = [at - 2, at - 1, at, at + 1].map(profileAt)
    const gapDeg = Math.abs(wrapSigned(azimuthsDeg[at] - azimuthsDeg[index(at - 1)], 360))
    return shiftBetween(earlier as Profile, later as Profile, before, after).map((shift) => ({ ...shift, gapDeg }))
  })
  if (found.length === 0) return []
  const scan = new Scan(grid.layout)
  const shifts = found.filter(({ gapDeg }) => gapDeg < WIDEST_GAP_STEPS * scan.azimuthStepDeg)
  const step = stepInBeamwidths(grid, scan)
  if (step !== null && step > STEP_BEAMWIDTHS.overlapping) return []
  if (shifts.length >= Math.max(SEVERAL.pairs, SEVERAL.share * pairs.length)) return shifts
  // A tilted beam sees many paths through its side lobes, which end abruptly.
  const fine = step !== null && step <= STEP_BEAMWIDTHS.fine && !scan.tilts
  return fine ? shifts.filter(({ fallDb }) => fallDb > FALL_DB.large) : []
}

/** The shifts between the two passes at the same pointing, if there are several. */
function shiftsBetweenPasses([first, second = []]: Maybe[][]): Shift[] {
  const pairs = first.flatMap((v, at) => (v?.clear && second[at]?.clear ? [[v, second[at]]] : []))
  const shifts = pairs.flatMap(([v, h]) => shiftBetween(v, h)).filter(({ fallDb }) => fallDb > FALL_DB.large)
  return shifts.length >= SEVERAL.pairs ? shifts : []
}

function findingsFor(shifts: Shift[], { sounder }: SweepGrid): Finding[] {
  if (shifts.length === 0) return []
  const largestNs = (shifts.reduce((most, { taps }) => Math.max(most, Math.abs(taps)), 0) * 1e9) / sounder.sampleRateHz
  const sweeps = someOf(shifts.map(({ later }) => describeSweep(later.chains[0].sweep)))
  const message =
    `The start of the response changes between sweeps, by up to ${Number(largestNs.toPrecision(2))} ns, at ${sweeps}. ` +
    'Paths are then listed more than once, and the delay spread is wrong. alignSnapshots cannot correct this. ' +
    'Give the transmitter and the receiver a common trigger, or shift the sweeps in the files.'
  return [{ code: 'sweep-starts-differ', kind: 'measurement', message }]
}

/** `betweenPasses` is weaker evidence, because a pass from another place can also cause it. */
export function sweepStartFindings(grid: SweepGrid, { chains, signalTaps }: SweepPowers) {
  const profiles = chains.map((pass) => pass.map((own) => profileOf(own, signalTaps)))
  const inPasses = profiles.flatMap((pass) => shiftsInPass(grid, pass))
  return { inPasses: findingsFor(inPasses, grid), betweenPasses: findingsFor(shiftsBetweenPasses(profiles), grid) }
}
