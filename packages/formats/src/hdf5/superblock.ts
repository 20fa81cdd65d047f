import { type ByteSource, bytesAt, requireBytes } from '../byte-source.ts'
import { truncated } from '../failures.ts'

export const HDF5_MAGIC = '\x89HDF\r\n\x1a\n'

/** It is at byte 0, or after a user block of 512, 1024, 2048... bytes. */
export function findSuperblock(source: ByteSource): number | undefined {
  for (let at = 0; at + 8 <= source.size; at = Math.max(512, 2 * at)) {
    if (bytesAt(source, at, 8, 'the HDF5 signature').toString('latin1') === HDF5_MAGIC) return at
  }
  return undefined
}

/** Addresses in the file count from `base`. */
export interface Addressing {
  base: number
  addressBytes: number
  lengthBytes: number
}

/**
 * Throws if the file is not fully written. The library refuses such files too, but does not tell them from damaged ones.
 * (HDF5 specification, section II.A.)
 */
export function readSuperblock(source: ByteSource, position: number): Addressing {
  const block = bytesAt(source, position, 64, 'the HDF5 superblock')
  const version = block[8]
  if (version === 3 && block[11] & 1)
    throw truncated(source.path, 'a program has it open for writing, or died with it open')
  const [addressBytes, lengthBytes, first] =
    version < 2 ? [block[13], block[14], 24 + 4 * version] : [block[9], block[10], 12]
  if (addressBytes === 4 || addressBytes === 8) {
    const address = (at: number) => (addressBytes === 4 ? block.readUInt32LE(at) : Number(block.readBigUInt64LE(at)))
    requireBytes(source, address(first + 2 * addressBytes) - address(first) + position, 'its HDF5 data')
  }
  return { base: position, addressBytes, lengthBytes }
}
