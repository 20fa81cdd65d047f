// The power polarization profile (Imai and Kitao 2013, section 4.2).
import type { Path } from '@polarstream/schemas'
import { addFadingPowers, type FadingPowers } from './diffuse.ts'
import { type AngleKind, PPP_BINS, polarizedAngleDeg, type View, viewPower } from './views.ts'

export const PPP_POINTS = PPP_BINS + 1
/** A point of the profile adds this many bins on either side. */
export const WINDOW_BINS = 5

/** What a location, or a group of them, adds to a profile. */
export interface ProfileShare {
  /** Of each path, counted from the view's centre, so that all four views have their peak at bin 0. */
  bins: Uint16Array
  /** Of each path, over the location's total (Eq. 5). */
  powers: Float64Array
  /** The diffuse part, likewise. It fills every bin, so it is spread over them only when shares are merged. */
  diffuse?: FadingPowers
}

/** For paths that all have both parts of the view. */
export function profileShare(paths: readonly Path[], view: View, kind: AngleKind, totalPower: number): ProfileShare {
  const bins = new Uint16Array(paths.length)
  const powers = new Float64Array(paths.length)
  for (let i = 0; i < paths.length; i++) {
    const bin = Math.min(PPP_BINS - 1, Math.floor((polarizedAngleDeg(paths[i], view, kind) ?? 0) * 10))
    bins[i] = view.centreDeg === 0 ? bin : PPP_BINS - 1 - bin
    powers[i] = (viewPower(paths[i], view) as number) / totalPower
  }
  return { bins, powers }
}

/** Adds the listed bins, without `diffuse`. */
export function addShare(histogram: Float64Array, { bins, powers }: ProfileShare, times: number): void {
  for (let i = 0; i < bins.length; i++) histogram[bins[i]] += times * powers[i]
}

const EVERY_BIN = Uint16Array.from({ length: PPP_BINS }, (_, bin) => bin)

/** The sum, whose `powers` are the histogram. Null for none. */
export function mergedShares(shares: readonly ProfileShare[]): ProfileShare | null {
  if (shares.length === 0) return null
  const powers = new Float64Array(PPP_BINS)
  for (const share of shares) {
    addShare(powers, share, 1)
    if (share.diffuse) addFadingPowers(powers, share.diffuse)
  }
  return { bins: EVERY_BIN, powers }
}

/** The profile at 0, 0.1 ... 90 degrees from the centre, with maximum 1. The windows at the ends are short. */
export function centredProfile(histogram: Float64Array): Float64Array {
  const profile = new Float64Array(PPP_POINTS)
  let highest = 0
  for (let point = 0; point < PPP_POINTS; point++) {
    const end = Math.min(PPP_BINS, point + WINDOW_BINS)
    for (let bin = Math.max(0, point - WINDOW_BINS); bin < end; bin++) profile[point] += histogram[bin]
    highest = Math.max(highest, profile[point])
  }
  for (let point = 0; point < PPP_POINTS; point++) profile[point] /= highest
  return profile
}
