// Four taps at a time, with real and imaginary parts in separate vectors.

export function realParts(at: usize): v128 {
  return v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6)
}

export function imaginaryParts(at: usize): v128 {
  return v128.shuffle<f32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7)
}

export function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b)
}

/** Re(a · conj b) */
export function dot(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return f32x4.add(f32x4.mul(aRe, bRe), f32x4.mul(aIm, bIm))
}

/** Im(a · conj b) */
export function cross(aRe: v128, aIm: v128, bRe: v128, bIm: v128): v128 {
  return f32x4.sub(f32x4.mul(aIm, bRe), f32x4.mul(aRe, bIm))
}

export function addTo(at: usize, value: v128): void {
  v128.store(at, f32x4.add(v128.load(at), value))
}
