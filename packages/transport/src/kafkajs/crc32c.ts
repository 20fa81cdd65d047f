// CRC-32C (RFC 3720, B.4), sixteen bytes a step.

const REVERSED_POLYNOMIAL = 0x82f63b78

/** Entry 256 k + b: what byte b adds to the remainder when k bytes follow it. */
function makeTable(): Int32Array {
  const table = new Int32Array(16 * 256)
  for (let byte = 0; byte < 256; byte++) {
    let crc = byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? REVERSED_POLYNOMIAL : 0)
    table[byte] = crc
  }
  for (let at = 256; at < table.length; at++) table[at] = (table[at - 256] >>> 8) ^ table[table[at - 256] & 255]
  return table
}

const TABLE = makeTable()

const share = (word: number, base: number) =>
  TABLE[base + 768 + (word & 255)] ^
  TABLE[base + 512 + ((word >>> 8) & 255)] ^
  TABLE[base + 256 + ((word >>> 16) & 255)] ^
  TABLE[base + (word >>> 24)]

export function crc32c(bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  let crc = -1
  let at = 0
  for (; at + 16 <= bytes.length; at += 16) {
    crc =
      share(view.getInt32(at, true) ^ crc, 3072) ^
      share(view.getInt32(at + 4, true), 2048) ^
      share(view.getInt32(at + 8, true), 1024) ^
      share(view.getInt32(at + 12, true), 0)
  }
  for (; at < bytes.length; at++) crc = TABLE[(crc ^ bytes[at]) & 255] ^ (crc >>> 8)
  return ~crc >>> 0
}
