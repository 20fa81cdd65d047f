/** One stored number: float, signed or unsigned integer. */
export interface NumberType {
  kind: 'f' | 'i' | 'u'
  bytes: number
  littleEndian: boolean
  /** The stored value that stands for 0, where that is not 0. */
  zero?: number
  /** For an integer that fills only some of its bits, as the 12 of a converter do in 16. */
  bits?: { offset: number; precision: number }
}

/** Numbers in memory: number k is `values[first + k * step]`. */
export interface Lane {
  values: ArrayLike<number>
  first: number
  step: number
}

interface Decoder {
  /** The typed array that shows little-endian bytes as they are. */
  view?: new (
    buffer: ArrayBuffer,
    byteOffset: number,
    length: number,
  ) => ArrayLike<number>
  get(data: DataView, at: number, littleEndian: boolean): number
}

/** IEEE 754 binary16: a sign, 5 bits of exponent with a bias of 15, and 10 bits of fraction. */
function float16(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1
  const exponent = (bits >> 10) & 31
  const fraction = bits & 1023
  if (exponent === 31) return fraction ? Number.NaN : sign * Number.POSITIVE_INFINITY
  return (sign * (exponent ? (1024 + fraction) * (1 << (exponent - 1)) : fraction)) / 2 ** 24
}

const DECODERS: Readonly<Record<string, Decoder>> = {
  f2: { get: (data, at, little) => float16(data.getUint16(at, little)) },
  f4: { view: Float32Array, get: (data, at, little) => data.getFloat32(at, little) },
  f8: { view: Float64Array, get: (data, at, little) => data.getFloat64(at, little) },
  i1: { view: Int8Array, get: (data, at) => data.getInt8(at) },
  i2: { view: Int16Array, get: (data, at, little) => data.getInt16(at, little) },
  i4: { view: Int32Array, get: (data, at, little) => data.getInt32(at, little) },
  i8: { get: (data, at, little) => Number(data.getBigInt64(at, little)) },
  u1: { view: Uint8Array, get: (data, at) => data.getUint8(at) },
  u2: { view: Uint16Array, get: (data, at, little) => data.getUint16(at, little) },
  u4: { view: Uint32Array, get: (data, at, little) => data.getUint32(at, little) },
  u8: { get: (data, at, little) => Number(data.getBigUint64(at, little)) },
}

/** From a NumPy code such as `f4`; undefined for one that we cannot read. */
export function numberType(code: string, littleEndian: boolean): NumberType | undefined {
  if (!Object.hasOwn(DECODERS, code)) return undefined
  return { kind: code[0] as NumberType['kind'], bytes: Number(code[1]), littleEndian }
}

export const fitsFloat32 = ({ kind, bytes }: NumberType): boolean => bytes <= (kind === 'f' ? 4 : 2)

export function typeName({ kind, bytes }: Pick<NumberType, 'kind' | 'bytes'>, complex: boolean): string {
  if (complex && kind === 'f' && bytes > 2) return `complex${bytes * 16}`
  return `${complex ? 'complex ' : ''}${{ f: 'float', i: 'int', u: 'uint' }[kind]}${bytes * 8}`
}

function bitFieldDecoder({ kind, bytes }: NumberType, { offset, precision }: NonNullable<NumberType['bits']>): Decoder {
  const whole = DECODERS[`u${bytes}`].get
  const cut = kind === 'i' ? BigInt.asIntN : BigInt.asUintN
  if (bytes === 8)
    return { get: (data, at, little) => Number(cut(precision, data.getBigUint64(at, little) >> BigInt(offset))) }
  // Shifting to the top of 32 bits and back drops the padding, and extends the sign where there is one.
  const [up, down] = [32 - offset - precision, 32 - precision]
  if (kind === 'i') return { get: (data, at, little) => (whole(data, at, little) << up) >> down }
  return { get: (data, at, little) => (whole(data, at, little) << up) >>> down }
}

/** Makes a function that gives the numbers at byte `at` of each of a block's first `count` items. It copies only if it must. */
export function laneOver(block: ArrayBuffer, type: NumberType, at: number, itemBytes: number): (count: number) => Lane {
  const { view, get } = type.bits ? bitFieldDecoder(type, type.bits) : DECODERS[`${type.kind}${type.bytes}`]
  const { bytes, littleEndian, zero = 0 } = type
  if (view && zero === 0 && (littleEndian || bytes === 1) && at % bytes === 0 && itemBytes % bytes === 0) {
    const values = new view(block, 0, Math.floor(block.byteLength / bytes))
    const lane = { values, first: at / bytes, step: itemBytes / bytes }
    return () => lane
  }
  const data = new DataView(block)
  const values = new Float64Array(Math.ceil(block.byteLength / itemBytes))
  return (count) => {
    for (let item = 0; item < count; item++) values[item] = get(data, at + item * itemBytes, littleEndian) - zero
    return { values, first: 0, step: 1 }
  }
}
