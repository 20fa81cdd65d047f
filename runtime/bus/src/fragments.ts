// Values that are too large for one record travel as Fragment messages.
import { createHash } from 'node:crypto'
import { type Fragment, MessageError } from '@polarstream/schemas'
import { encodeMessage } from '@polarstream/schemas/codec'

/** With a key and headers, this stays under the 1,000,000 bytes that brokers and clients allow by default. */
const SLICE_BYTES = 960_000

const digestOf = (bytes: Uint8Array) => createHash('sha256').update(bytes).digest('hex')

/** The record values that carry `whole`: itself if it fits one. */
export function cut(whole: Buffer): Buffer[] {
  if (whole.length <= SLICE_BYTES) return [whole]
  const shared = { digest: digestOf(whole), count: Math.ceil(whole.length / SLICE_BYTES), totalBytes: whole.length }
  return Array.from({ length: shared.count }, (_, index) => {
    const slice = whole.subarray(index * SLICE_BYTES, (index + 1) * SLICE_BYTES)
    return encodeMessage({ type: 'Fragment', body: { ...shared, index, slice } })
  })
}

/** Slices belong together only if they agree on all of this. */
export const assemblyKey = ({ digest, count, totalBytes }: Fragment): string => `${digest}/${count}/${totalBytes}`

/** Where the slices of one value are stored, by index. It holds no bytes, so waiting costs no memory. */
export type Assembly = Record<number, number>

/** Notes a slice. Returns the offsets of all slices, in order, once none is missing. */
export function addSlice(assembly: Assembly, { index, count }: Fragment, offset: number): number[] | undefined {
  assembly[index] = offset
  const offsets = Object.values(assembly)
  return offsets.length === count ? offsets : undefined
}

/** Puts slices, given in order, together again. It stops reading as soon as they pass their declared size. */
export async function join(fragments: AsyncIterable<Fragment>): Promise<Buffer> {
  let whole: Buffer | undefined
  let expectedDigest = ''
  let filled = 0
  for await (const { slice, totalBytes, digest } of fragments) {
    whole ??= Buffer.allocUnsafe(totalBytes)
    expectedDigest = digest
    if (filled + slice.length > whole.length) {
      throw new MessageError('MESSAGE_OVERSIZED', `its fragments hold more than the ${totalBytes} bytes they declare`)
    }
    whole.set(slice, filled)
    filled += slice.length
  }
  if (filled !== whole?.length || digestOf(whole) !== expectedDigest) {
    throw new MessageError('MESSAGE_MALFORMED', 'its fragments do not add up to the size and SHA-256 they declare')
  }
  return whole
}
