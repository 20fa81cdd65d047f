// The per-sample work, in AssemblyScript. Pointers are byte addresses; samples are complex64, [element][tap].
// Loops run in whole vectors, so the caller leaves 64 spare bytes after each array; lanes past the last tap hold rubbish.
//
// r(k) = Σₘ a·conj(b), with a = h[m+k] and b = h[m], takes three real products in place of four (Gauss):
// P = Σ Re a·Re b, Q = Σ Im a·Im b and U = Σ (Re a + Im a)(Re b − Im b) give Re r = P + Q and Im r = U − P + Q.
import { addLagsOfEight } from './lags-of-eight'
import { imaginaryParts, mac, realParts } from './lanes'

export { correlate, countLarge, findPeaks, listGroups, listStrongest, sumPowers } from './few-taps'

/** Adds the squares of one snapshot and Rx polarization to `sums`, [tap][re², im²], which make r(0). */
export function addPowers(samples: usize, elements: usize, taps: usize, firstSums: usize): void {
  const rowBytes = taps * 8
  const end = samples + elements * rowBytes
  for (let first = samples, sums = firstSums; first < samples + rowBytes; first += 64, sums += 64) {
    let a = v128.load(sums)
    let b = v128.load(sums, 16)
    let c = v128.load(sums, 32)
    let d = v128.load(sums, 48)
    for (let at = first; at < end; at += rowBytes) {
      a = macSquare(a, v128.load(at))
      b = macSquare(b, v128.load(at, 16))
      c = macSquare(c, v128.load(at, 32))
      d = macSquare(d, v128.load(at, 48))
    }
    v128.store(sums, a)
    v128.store(sums, b, 16)
    v128.store(sums, c, 32)
    v128.store(sums, d, 48)
  }
}

function macSquare(sum: v128, value: v128): v128 {
  return mac(sum, value, value)
}

/** Adds r(1) and up to `sums`, [listed group][lag][P, Q, U][4]. `groups` lists groups of 4 taps, as uint32. */
function addLags(
  samples: usize,
  elements: usize,
  taps: usize,
  groups: usize,
  groupCount: usize,
  firstSums: usize,
): void {
  if (elements === 8) {
    addLagsOfEight(samples, taps, groups, groupCount, firstSums)
    return
  }
  const rowBytes = taps * 8
  let sums = firstSums
  for (let entry = groups; entry < groups + groupCount * 4; entry += 4) {
    const at = samples + load<u32>(entry) * 32
    for (let lag: usize = 1; lag < elements; lag++, sums += 48) {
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

/** `addPowers` and `addLags` for one of `rxPols` polarizations, in snapshots that follow one another. */
export function addSnapshots(
  samples: usize,
  snapshots: usize,
  rxPols: usize,
  elements: usize,
  taps: usize,
  powerSums: usize,
  groups: usize,
  groupCount: usize,
  lagSums: usize,
): void {
  for (let snapshot: usize = 0; snapshot < snapshots; snapshot++) {
    const at = samples + snapshot * rxPols * elements * taps * 8
    addPowers(at, elements, taps, powerSums)
    addLags(at, elements, taps, groups, groupCount, lagSums)
  }
}

/** Leaves out the rubbish, since the last vector of a row reaches into the next row. */
function addToRow(row: usize, tap: usize, taps: usize, values: v128, weight: f32): void {
  const inRow = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(i32(taps - tap)))
  v128.store(row + tap * 4, mac(v128.load(row + tap * 4), v128.and(values, inRow), f32x4.splat(weight)))
}

/** Adds `weight` times r(0) to `row`, [tap]. */
export function foldPowers(sums: usize, taps: usize, weight: f32, row: usize): void {
  for (let tap: usize = 0; tap < taps; tap += 4) {
    inline.always(
      addToRow(row, tap, taps, f32x4.add(realParts(sums + tap * 8), imaginaryParts(sums + tap * 8)), weight),
    )
  }
}

/** Adds `weight` times r(1) and up to `rows`, [Re r(1), Im r(1), ...][tap]. */
export function foldLags(
  firstSums: usize,
  elements: usize,
  taps: usize,
  groups: usize,
  groupCount: usize,
  weight: f32,
  rows: usize,
): void {
  // A row at a time: rows of about 4 KB would compete for the same cache sets.
  for (let lag: usize = 0; lag + 1 < elements; lag++) {
    const row = rows + lag * taps * 8
    let sums = firstSums + lag * 48
    for (let entry = groups; entry < groups + groupCount * 4; entry += 4, sums += (elements - 1) * 48) {
      const tap = usize(load<u32>(entry)) * 4
      const p = v128.load(sums)
      const q = v128.load(sums, 16)
      inline.always(addToRow(row, tap, taps, f32x4.add(p, q), weight))
      inline.always(addToRow(row + taps * 4, tap, taps, f32x4.sub(v128.load(sums, 32), f32x4.sub(p, q)), weight))
    }
  }
}

/** total += (re + j·im) · samples, over `count` complex samples. */
export function addRotated(samples: usize, count: usize, re: f32, im: f32, total: usize): void {
  const straight = f32x4.splat(re)
  const crossed = f32x4(-im, im, -im, im)
  for (let from = samples, to = total; to < total + count * 8; from += 64, to += 64) {
    v128.store(to, macRotated(v128.load(to), v128.load(from), straight, crossed))
    v128.store(to, macRotated(v128.load(to, 16), v128.load(from, 16), straight, crossed), 16)
    v128.store(to, macRotated(v128.load(to, 32), v128.load(from, 32), straight, crossed), 32)
    v128.store(to, macRotated(v128.load(to, 48), v128.load(from, 48), straight, crossed), 48)
  }
}

function macRotated(sum: v128, pair: v128, straight: v128, crossed: v128): v128 {
  return mac(mac(sum, pair, straight), v128.shuffle<f32>(pair, pair, 1, 0, 3, 2), crossed)
}
