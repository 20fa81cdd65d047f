// The inner loops of the refined estimator: a module of its own, so that its memory is apart from that of the sweeps.
// Pointers are byte addresses. The samples are complex64 and all else is float64, so one vector holds one complex number.
// Sums run in a fixed order and nothing is fused, so that results are the same on every processor.
//
// A window is `count` taps. `starts` holds the index of each tap's first float, and `weights` holds the pulse there.

function sampleAt(at: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(at))
}

function addToSample(at: usize, value: v128): void {
  v128.store64_lane(at, f32x4.demote_f64x2_zero(f64x2.add(sampleAt(at), value)), 0)
}

function tapAt(samples: usize, starts: usize, tap: usize): usize {
  return samples + 4 * load<u32>(starts + 4 * tap)
}

function mac(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b))
}

/** −j·a */
function turnedBack(a: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(a, a, 1, 0), f64x2(1, -1))
}

/** a·conj(b), for the b at an address. */
function timesConjugate(a: v128, b: usize): v128 {
  return mac(f64x2.mul(a, v128.load64_splat(b)), turnedBack(a), v128.load64_splat(b, 8))
}

function powerOf(a: v128): f64 {
  const squares = f64x2.mul(a, a)
  return f64x2.extract_lane(squares, 0) + f64x2.extract_lane(squares, 1)
}

/** into = Σ weights[tap] · samples at that tap, for `size` complex numbers. */
export function filter(samples: usize, starts: usize, weights: usize, count: usize, size: usize, into: usize): void {
  let done: usize = 0
  for (; done + 4 <= size; done += 4) {
    let a = f64x2.splat(0)
    let b = a
    let c = a
    let d = a
    for (let tap: usize = 0; tap < count; tap++) {
      const at = tapAt(samples + 8 * done, starts, tap)
      const weight = v128.load64_splat(weights + 8 * tap)
      a = mac(a, weight, sampleAt(at))
      b = mac(b, weight, f64x2.promote_low_f32x4(v128.load64_zero(at, 8)))
      c = mac(c, weight, f64x2.promote_low_f32x4(v128.load64_zero(at, 16)))
      d = mac(d, weight, f64x2.promote_low_f32x4(v128.load64_zero(at, 24)))
    }
    const to = into + 16 * done
    v128.store(to, a)
    v128.store(to, b, 16)
    v128.store(to, c, 32)
    v128.store(to, d, 48)
  }
  for (; done < size; done++) {
    let sum = f64x2.splat(0)
    for (let tap: usize = 0; tap < count; tap++)
      sum = mac(sum, v128.load64_splat(weights + 8 * tap), sampleAt(tapAt(samples + 8 * done, starts, tap)))
    v128.store(into + 16 * done, sum)
  }
}

/** The reverse of `filter`: adds weights[tap] · values to the samples at each tap. */
export function spread(samples: usize, starts: usize, weights: usize, count: usize, size: usize, values: usize): void {
  let done: usize = 0
  for (; done + 4 <= size; done += 4) {
    const from = values + 16 * done
    const a = v128.load(from)
    const b = v128.load(from, 16)
    const c = v128.load(from, 32)
    const d = v128.load(from, 48)
    for (let tap: usize = 0; tap < count; tap++) {
      const at = tapAt(samples + 8 * done, starts, tap)
      const weight = v128.load64_splat(weights + 8 * tap)
      addToSample(at, f64x2.mul(weight, a))
      addToSample(at + 8, f64x2.mul(weight, b))
      addToSample(at + 16, f64x2.mul(weight, c))
      addToSample(at + 24, f64x2.mul(weight, d))
    }
  }
  for (; done < size; done++) {
    const value = v128.load(values + 16 * done)
    for (let tap: usize = 0; tap < count; tap++)
      addToSample(tapAt(samples + 8 * done, starts, tap), f64x2.mul(v128.load64_splat(weights + 8 * tap), value))
  }
}

/** into = (re + j·im) · values */
export function scale(values: usize, size: usize, re: f64, im: f64, into: usize): void {
  for (let at: usize = 0; at < 16 * size; at += 16) {
    const value = v128.load(values + at)
    v128.store(into + at, f64x2.sub(f64x2.mul(f64x2.splat(re), value), f64x2.mul(f64x2.splat(im), turnedBack(value))))
  }
}

/** With x = values · conj(steering), writes Σ x and −j · Σ x · (the element's distance from the middle). */
export function project(values: usize, steering: usize, elements: usize, into: usize): void {
  let sum = f64x2.splat(0)
  let moment = sum
  let distance = f64x2.splat((1 - f64(elements)) / 2)
  for (let at: usize = 0; at < 16 * elements; at += 16) {
    const part = timesConjugate(v128.load(values + at), steering + at)
    sum = f64x2.add(sum, part)
    moment = mac(moment, distance, part)
    distance = f64x2.add(distance, f64x2.splat(1))
  }
  v128.store(into, sum)
  v128.store(into, turnedBack(moment), 16)
}

/** Writes the mean of |values|² over the elements, for each channel. */
export function meanPowers(values: usize, channels: usize, elements: usize, into: usize): void {
  for (let channel: usize = 0, at = values; channel < channels; channel++) {
    let energy: f64 = 0
    for (const end = at + 16 * elements; at < end; at += 16) energy += powerOf(v128.load(at))
    store<f64>(into + 8 * channel, energy / f64(elements))
  }
}

/** The same for the samples of one tap. */
export function samplePowers(samples: usize, channels: usize, elements: usize, into: usize): void {
  for (let channel: usize = 0, at = samples; channel < channels; channel++) {
    let energy: f64 = 0
    for (const end = at + 8 * elements; at < end; at += 8) energy += powerOf(sampleAt(at))
    store<f64>(into + 8 * channel, energy / f64(elements))
  }
}

/** Σ|samples|² over `size` complex numbers. */
export function energy(samples: usize, size: usize): f64 {
  let sum = f64x2.splat(0)
  for (let at = samples; at < samples + 8 * size; at += 8) sum = mac(sum, sampleAt(at), sampleAt(at))
  return f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1)
}

/** Takes the ports' phases out, and writes the sum and −j · the difference of each upper element and its mirror image. */
export function pairUp(values: usize, ports: usize, elements: usize, pairs: usize): void {
  for (let pair: usize = 0; pair * 2 < elements; pair++) {
    const low = pair * 16
    const high = (elements - 1 - pair) * 16
    const lower = timesConjugate(v128.load(values + low), ports + low)
    const upper = timesConjugate(v128.load(values + high), ports + high)
    v128.store(pairs + 32 * pair, low === high ? upper : f64x2.add(upper, lower))
    v128.store(pairs + 32 * pair, turnedBack(f64x2.sub(upper, lower)), 16)
  }
}

/** Adds the power of each beam to `powers`, where beams are `step` bytes apart and beam `side` is the horizon. */
export function addBeams(
  pairs: usize,
  elements: usize,
  turns: usize,
  side: usize,
  beams: usize,
  powers: usize,
  step: usize,
): void {
  const end = pairs + 32 * ((elements + 1) >> 1)
  for (let up: usize = 0, turn = turns; up <= side; up++) {
    let even = f64x2.splat(0)
    let odd = even
    for (let at = pairs; at < end; at += 32, turn += 16) {
      even = mac(even, v128.load64_splat(turn), v128.load(at))
      odd = mac(odd, v128.load64_splat(turn, 8), v128.load(at, 16))
    }
    const below = powers + (side - up) * step
    store<f64>(below, load<f64>(below) + powerOf(f64x2.sub(even, odd)))
    const above = powers + (side + up) * step
    if (up > 0 && side + up < beams) store<f64>(above, load<f64>(above) + powerOf(f64x2.add(even, odd)))
  }
}
