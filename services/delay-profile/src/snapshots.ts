import { bytesOf, type SweepSource } from '@polarstream/core'
import type { Snapshot } from '@polarstream/schemas'

function unpack({ format, samples, scale }: Snapshot, into: Float32Array): void {
  if (format === 'complex64') bytesOf(into).set(samples)
  else {
    const aligned = samples.byteOffset % 2 === 0 ? samples : new Uint8Array(samples)
    into.set(new Int16Array(aligned.buffer, aligned.byteOffset, into.length))
  }
  if (scale !== 1) for (let at = 0; at < into.length; at++) into[at] *= scale
}

/** The snapshots of one sweep, in their order, as something to reduce. */
export function sweepSourceOf(snapshots: Snapshot[]): SweepSource {
  const { txPol, azimuthDeg, elevationDeg, verticalLine, rxPols, elements, taps } = snapshots[0]
  const floats = rxPols.length * elements * taps * 2
  return {
    txPol,
    azimuthDeg,
    elevationDeg,
    verticalLine,
    rxPols,
    elements,
    taps,
    snapshots: snapshots.length,
    async read(into) {
      for (const [index, snapshot] of snapshots.entries()) {
        unpack(snapshot, into.subarray(index * floats, (index + 1) * floats))
      }
    },
  }
}
