// The per-sample work, in AssemblyScript. Pointers are byte addresses; samples are complex64.
// Loops run in whole vectors, so the caller leaves 32 spare bytes after each array.
//
// r(k) = Σₘ a·conj(b), with a = h[m+k] and b = h[m], takes three real products in place of four (Gauss):
// P = Σ Re a·Re b, Q = Σ Im a·Im b and U = Σ (Re a + Im a)(Re b − Im b) give Re r = P + Q and Im r = U − P + Q.
import { addLagsOfEight } from './lags-of-eight'
import { imaginaryParts, mac, realParts } from './lanes'

/**
 * Adds one snapshot and Rx polarization, [element][tap], to `sums`, which is [group of 4 taps][lag][P, Q, U][4].
 * Lanes past the last tap hold rubbish.
 */
export function addLags(samples: usize, elements: usize, taps: usize, firstSums: usize): void {
  if (elements === 8) {
    addLagsOfEight(samples, taps, firstSums)
    return
  }
  const rowBytes = taps * 8
  let sums = firstSums
  for (let at = samples; at < samples + rowBytes; at += 32) {
    for (let lag: usize = 0; lag < elements; lag++, sums += 48) {
      let p = v128.load(sums)
      let q = v128.load(sums, 16)
      let u = v128.load(sums, 32)
      for (let lower = at; lower < at + (elements - lag) * rowBytes; lower += rowBytes) {
        const aRe = realParts(lower + lag * rowBytes)
        const aIm = imaginaryParts(lower + lag * rowBytes)
        const bRe = realParts(lower)
        const bIm = imaginaryParts(lower)
        p = mac(p, aRe, bRe)
        q = mac(q, aIm, bIm)
        u = mac(u, f32x4.add(aRe, aIm), f32x4.sub(bRe, bIm))
      }
      v128.store(sums, p)
      v128.store(sums, q, 16)
      v128.store(sums, u, 32)
    }
  }
}

/** Adds `weight` times r to `rows`, [r(0), Re r(1), Im r(1), ...][tap], and clears the sums. */
export function foldLags(firstSums: usize, elements: usize, taps: usize, weight: f32, rows: usize): void {
  const weights = f32x4.splat(weight)
  const rowBytes = taps * 4
  let sums = firstSums
  for (let tap: usize = 0; tap < taps; tap += 4) {
    // Zeroes the rubbish, since the last vector of a row reaches into the next row.
    const inRow = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(i32(taps - tap)))
    for (let lag: usize = 0; lag < elements; lag++, sums += 48) {
      const p = v128.load(sums)
      const q = v128.load(sums, 16)
      const reAt = rows + (lag === 0 ? 0 : 2 * lag - 1) * rowBytes + tap * 4
      v128.store(reAt, mac(v128.load(reAt), v128.and(f32x4.add(p, q), inRow), weights))
      if (lag === 0) continue
      const im = f32x4.sub(v128.load(sums, 32), f32x4.sub(p, q))
      v128.store(reAt + rowBytes, mac(v128.load(reAt + rowBytes), v128.and(im, inRow), weights))
    }
  }
  memory.fill(firstSums, 0, sums - firstSums)
}

/** total += (re + j·im) · samples, over `count` complex samples. */
export function addRotated(samples: usize, count: usize, re: f32, im: f32, total: usize): void {
  const straight = f32x4.splat(re)
  const crossed = f32x4(-im, im, -im, im)
  for (let at: usize = 0; at < count * 8; at += 16) {
    const pair = v128.load(samples + at)
    const swapped = v128.shuffle<f32>(pair, pair, 1, 0, 3, 2)
    v128.store(total + at, mac(mac(v128.load(total + at), pair, straight), swapped, crossed))
  }
}
