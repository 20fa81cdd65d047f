// Loops over a few taps of a sweep, in doubles. As JavaScript they took longer to compile than to run.
// `samples` is complex64, [row][tap], where a row is one port of one snapshot. `listed` holds taps as uint32.

function realAt(at: usize): f64 {
  return load<f32>(at)
}

function imaginaryAt(at: usize): f64 {
  return load<f32>(at, 4)
}

function powerAt(at: usize): f64 {
  const re = realAt(at)
  const im = imaginaryAt(at)
  return re * re + im * im
}

/**
 * Lists the `most` strongest taps, strongest first, and writes their powers to `powers`. The power of a tap is the sum
 * of the float32 rows `first` and `second`, of which the second may be 0. Returns the count, or 0 if a tap is not finite.
 */
export function listStrongest(
  first: usize,
  second: usize,
  taps: usize,
  most: usize,
  listed: usize,
  powers: usize,
): usize {
  let count: usize = 0
  let weakest: f64 = -1
  for (let tap: usize = 0; tap < taps; tap++) {
    const power = realAt(first + tap * 4) + (second ? realAt(second + tap * 4) : 0)
    if (power <= weakest) continue
    if (!(power <= f64.MAX_VALUE)) return 0
    let at = count < most ? count++ : most - 1
    for (; at > 0 && load<f64>(powers + (at - 1) * 8) < power; at--) {
      store<f64>(powers + at * 8, load<f64>(powers + (at - 1) * 8))
      store<u32>(listed + at * 4, load<u32>(listed + (at - 1) * 4))
    }
    store<f64>(powers + at * 8, power)
    store<u32>(listed + at * 4, tap)
    if (count === most) weakest = load<f64>(powers + (most - 1) * 8)
  }
  return count
}

/** The sum of |h|² over `rows` rows that start `rowStep` samples apart, at `count` listed taps. */
export function sumPowers(samples: usize, rows: usize, rowStep: usize, listed: usize, count: usize): f64 {
  let sum: f64 = 0
  for (let row: usize = 0; row < rows; row++) {
    for (let index: usize = 0; index < count; index++)
      sum += inline.always(powerAt(samples + (row * rowStep + load<u32>(listed + index * 4)) * 8))
  }
  return sum
}

/** Writes the largest real or imaginary part and the largest magnitude, at `count` listed taps, to `peaks`. */
export function findPeaks(samples: usize, rows: usize, taps: usize, listed: usize, count: usize, peaks: usize): void {
  // Each sample is a cache miss. These maxima need no branch, so the misses overlap.
  let part = f64x2.splat(0)
  let power = f64x2.splat(0)
  for (let row: usize = 0; row < rows; row++) {
    for (let index: usize = 0; index < count; index++) {
      const at = samples + (row * taps + load<u32>(listed + index * 4)) * 8
      part = f64x2.pmax(part, f64x2.abs(f64x2(realAt(at), imaginaryAt(at))))
      power = f64x2.pmax(power, f64x2.splat(inline.always(powerAt(at))))
    }
  }
  store<f64>(peaks, max(f64x2.extract_lane(part, 0), f64x2.extract_lane(part, 1)))
  store<f64>(peaks, sqrt(f64x2.extract_lane(power, 0)), 8)
}

/** Counts the parts, or else the magnitudes, that are above `near`, and those of them that reach `top`, into `counts`. */
export function countLarge(
  samples: usize,
  rows: usize,
  taps: usize,
  listed: usize,
  count: usize,
  ofParts: bool,
  near: f64,
  top: f64,
  counts: usize,
): void {
  let aboveNear = 0
  let atTop = 0
  for (let row: usize = 0; row < rows; row++) {
    for (let index: usize = 0; index < count; index++) {
      const at = samples + (row * taps + load<u32>(listed + index * 4)) * 8
      const first = ofParts ? abs(realAt(at)) : sqrt(inline.always(powerAt(at)))
      const second = ofParts ? abs(imaginaryAt(at)) : 0
      aboveNear += i32(first > near) + i32(second > near)
      atTop += (i32(first > near) & i32(first >= top)) + (i32(second > near) & i32(second >= top))
    }
  }
  store<f64>(counts, aboveNear)
  store<f64>(counts, atTop, 8)
}

/**
 * Takes `count` samples that lie `step` apart, each with the one that lies `lag` after it. Adds Σ later·conj(earlier),
 * the pairs' mean powers and their number to `sums`, [re, im, power, count].
 */
export function correlate(samples: usize, count: usize, step: usize, lag: usize, sums: usize): void {
  let re = load<f64>(sums)
  let im = load<f64>(sums, 8)
  let power = load<f64>(sums, 16)
  for (let index: usize = 0; index < count; index++) {
    const earlier = samples + index * step * 8
    const later = earlier + lag * 8
    re += realAt(later) * realAt(earlier) + imaginaryAt(later) * imaginaryAt(earlier)
    im += imaginaryAt(later) * realAt(earlier) - realAt(later) * imaginaryAt(earlier)
    const earlierPower = inline.always(powerAt(earlier))
    power += (earlierPower + realAt(later) * realAt(later) + imaginaryAt(later) * imaginaryAt(later)) / 2
  }
  store<f64>(sums, re)
  store<f64>(sums, im, 8)
  store<f64>(sums, power, 16)
  store<f64>(sums, load<f64>(sums, 24) + f64(count), 24)
}

/** Lists the groups of 4 taps in which any byte of `marks` is set, and returns their number. */
export function listGroups(marks: usize, groupCount: usize, groups: usize): usize {
  let count: usize = 0
  for (let group: usize = 0; group < groupCount; group++) {
    if (load<u32>(marks + group * 4)) store<u32>(groups + count++ * 4, group)
  }
  return count
}
