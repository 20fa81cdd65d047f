// The per-sample work, in AssemblyScript. Pointers are byte addresses; samples are complex64.
// Loops run in whole vectors, so the caller leaves 32 spare bytes after each array.
import { addLagsOfEight } from './lags-of-eight'
import { add, addTo, cross, dot, imaginaryParts, realParts } from './lanes'

/**
 * Adds r(k) = Σₘ h[m+k]·conj(h[m]) of one snapshot and Rx polarization, [element][tap], to `sums`,
 * which is [group of 4 taps][r(0), Re r(1), Im r(1), ...][4]. Lanes past the last tap hold rubbish.
 */
export function addLags(samples: usize, elements: usize, taps: usize, firstSums: usize): void {
  if (elements === 8) {
    addLagsOfEight(samples, taps, firstSums)
    return
  }
  const rowBytes = taps * 8
  for (let at = samples, sums = firstSums; at < samples + rowBytes; at += 32, sums += (2 * elements - 1) * 16) {
    for (let lag: usize = 0; lag < elements; lag++) {
      let re = f32x4.splat(0)
      let im = f32x4.splat(0)
      for (let lower = at; lower < at + (elements - lag) * rowBytes; lower += rowBytes) {
        const upperRe = realParts(lower + lag * rowBytes)
        const upperIm = imaginaryParts(lower + lag * rowBytes)
        const lowerRe = realParts(lower)
        const lowerIm = imaginaryParts(lower)
        re = add(re, dot(upperRe, upperIm, lowerRe, lowerIm))
        im = add(im, cross(upperRe, upperIm, lowerRe, lowerIm))
      }
      addTo(lag === 0 ? sums : sums + (2 * lag - 1) * 16, re)
      if (lag > 0) addTo(sums + 2 * lag * 16, im)
    }
  }
}

/** Adds `weight` times the sums of `addLags` to `rows`, [row][tap], and clears them. */
export function foldLags(sums: usize, rowCount: usize, taps: usize, weight: f32, rows: usize): void {
  const weights = f32x4.splat(weight)
  const groupBytes = rowCount * 16
  for (let row: usize = 0; row < rowCount; row++) {
    let from = sums + row * 16
    let to = rows + row * taps * 4
    const end = to + taps * 4
    for (; to + 16 <= end; to += 16, from += groupBytes) addTo(to, f32x4.mul(v128.load(from), weights))
    for (; to < end; to += 4, from += 4) store<f32>(to, load<f32>(to) + load<f32>(from) * weight)
  }
  memory.fill(sums, 0, ((taps + 3) >> 2) * groupBytes)
}

/** total += (re + j·im) · samples, over `count` complex samples. */
export function addRotated(samples: usize, count: usize, re: f32, im: f32, total: usize): void {
  const straight = f32x4.splat(re)
  const crossed = f32x4(-im, im, -im, im)
  for (let at: usize = 0; at < count * 8; at += 16) {
    const pair = v128.load(samples + at)
    const swapped = v128.shuffle<f32>(pair, pair, 1, 0, 3, 2)
    addTo(total + at, add(f32x4.mul(pair, straight), f32x4.mul(swapped, crossed)))
  }
}
