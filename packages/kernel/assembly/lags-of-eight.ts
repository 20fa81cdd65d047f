// `addLags` for the paper's 8 elements. Unrolled, it splits each sample once and keeps it in a register.
import { imaginaryParts, mac, realParts } from './lanes'

// biome-ignore format: a line per lag shows the pattern
function correlate(
  sums: usize,
  a1: v128, a2: v128, a3: v128, a4: v128, a5: v128, a6: v128, a7: v128,
  b0: v128, b1: v128, b2: v128, b3: v128, b4: v128, b5: v128, b6: v128,
): void {
  v128.store(sums, mac(mac(mac(mac(mac(mac(mac(v128.load(sums, 0), a1, b0), a2, b1), a3, b2), a4, b3), a5, b4), a6, b5), a7, b6), 0)
  v128.store(sums, mac(mac(mac(mac(mac(mac(v128.load(sums, 48), a2, b0), a3, b1), a4, b2), a5, b3), a6, b4), a7, b5), 48)
  v128.store(sums, mac(mac(mac(mac(mac(v128.load(sums, 96), a3, b0), a4, b1), a5, b2), a6, b3), a7, b4), 96)
  v128.store(sums, mac(mac(mac(mac(v128.load(sums, 144), a4, b0), a5, b1), a6, b2), a7, b3), 144)
  v128.store(sums, mac(mac(mac(v128.load(sums, 192), a5, b0), a6, b1), a7, b2), 192)
  v128.store(sums, mac(mac(v128.load(sums, 240), a6, b0), a7, b1), 240)
  v128.store(sums, mac(v128.load(sums, 288), a7, b0), 288)
}

// biome-ignore format: a line per operand
export function addLagsOfEight(samples: usize, taps: usize, groups: usize, groupCount: usize, firstSums: usize): void {
  const row = taps * 8
  for (let entry = groups, sums = firstSums; entry < groups + groupCount * 4; entry += 4, sums += 7 * 48) {
    const at = samples + load<u32>(entry) * 32
    const r0 = realParts(at)
    const r1 = realParts(at + row)
    const r2 = realParts(at + 2 * row)
    const r3 = realParts(at + 3 * row)
    const r4 = realParts(at + 4 * row)
    const r5 = realParts(at + 5 * row)
    const r6 = realParts(at + 6 * row)
    const r7 = realParts(at + 7 * row)
    inline.always(correlate(sums, r1, r2, r3, r4, r5, r6, r7, r0, r1, r2, r3, r4, r5, r6))
    const i0 = imaginaryParts(at)
    const i1 = imaginaryParts(at + row)
    const i2 = imaginaryParts(at + 2 * row)
    const i3 = imaginaryParts(at + 3 * row)
    const i4 = imaginaryParts(at + 4 * row)
    const i5 = imaginaryParts(at + 5 * row)
    const i6 = imaginaryParts(at + 6 * row)
    const i7 = imaginaryParts(at + 7 * row)
    inline.always(correlate(sums + 16, i1, i2, i3, i4, i5, i6, i7, i0, i1, i2, i3, i4, i5, i6))
    inline.always(correlate(sums + 32,
      f32x4.add(r1, i1), f32x4.add(r2, i2), f32x4.add(r3, i3), f32x4.add(r4, i4),
      f32x4.add(r5, i5), f32x4.add(r6, i6), f32x4.add(r7, i7),
      f32x4.sub(r0, i0), f32x4.sub(r1, i1), f32x4.sub(r2, i2), f32x4.sub(r3, i3),
      f32x4.sub(r4, i4), f32x4.sub(r5, i5), f32x4.sub(r6, i6),
    ))
  }
}
