export const RAD_PER_DEG = Math.PI / 180

/** Of a power ratio, not an amplitude. */
export const toDb = (power: number): number => 10 * Math.log10(power)
export const fromDb = (db: number): number => 10 ** (db / 10)

/** Into [0, period). */
export function wrap(value: number, period: number): number {
  // The remainder of floats is slow, and most values need none.
  if (value > 0 && value < period) return value
  const rest = value % period
  return rest < 0 ? (rest + period) % period : rest + 0
}

/** Into [-period/2, period/2). */
export const wrapSigned = (value: number, period: number): number => wrap(value + period / 2, period) - period / 2

/** Message bytes as floats: a view where they are aligned, else a copy. Every platform we run on is little-endian. */
export function floatsOf(bytes: Uint8Array): Float32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : new Uint8Array(bytes)
  return new Float32Array(aligned.buffer, aligned.byteOffset, aligned.byteLength / 4)
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength)
}
