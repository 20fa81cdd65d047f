// Four taps at a time, with real and imaginary parts in separate vectors.

export function realParts(at: usize): v128 {
  return v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6)
}

export function imaginaryParts(at: usize): v128 {
  return v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7)
}

/** sum + a·b. Not fused: that would make results depend on the processor. */
export function mac(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b))
}
