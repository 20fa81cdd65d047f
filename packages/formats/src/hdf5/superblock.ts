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

/** The library refuses these files too, but does not tell them from damaged ones. (HDF5 specification, section II.A.) */
export function checkFullyWritten(source: ByteSource, position: number): void {
  const block = bytesAt(source, position, 64, 'the HDF5 superblock')
  const version = block[8]
  if (version === 3 && block[11] & 1)
    throw truncated(source.path, 'a program has it open for writing, or died with it open')
  const [addressBytes, first] = version < 2 ? [block[13], 24 + 4 * version] : [block[9], 12]
  if (addressBytes !== 4 && addressBytes !== 8) return
  const address = (at: number) => (addressBytes === 4 ? block.readUInt32LE(at) : Number(block.readBigUInt64LE(at)))
  requireBytes(source, address(first + 2 * addressBytes) - address(first) + position, 'its HDF5 data')
}
