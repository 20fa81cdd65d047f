import { sizeOf } from './data-path.ts'
import type { OutgoingRecord } from './transport.ts'

/** Lengths, offset and timestamp of a record, at most. */
const FRAMING_BYTES = 32

type SendPortion = (records: OutgoingRecord[], bytes: number) => Promise<void>

async function sendAll(records: OutgoingRecord[], portionBytes: number, sendPortion: SendPortion): Promise<void> {
  let portion: OutgoingRecord[] = []
  let bytes = 0
  for (const record of records) {
    const recordBytes = sizeOf(record) + FRAMING_BYTES
    if (portion.length > 0 && bytes + recordBytes > portionBytes) {
      await sendPortion(portion, bytes)
      portion = []
      bytes = 0
    }
    portion.push(record)
    bytes += recordBytes
  }
  await sendPortion(portion, bytes)
}

/** A `send` that keeps the order of its calls, and hands on one portion at a time: an outage then wastes little. */
export function inPortions(portionBytes: number, sendPortion: SendPortion) {
  let queue: Promise<void> = Promise.resolve()
  return (records: OutgoingRecord[]): Promise<void> => {
    const sent = queue.then(() => sendAll(records, portionBytes, sendPortion))
    // Calls that wait behind an outage fail with it, in place of each waiting out its own.
    const tail = sent.catch((error) => {
      if (queue === tail) queue = Promise.resolve()
      else if (error.retriable) throw error
    })
    queue = tail
    return sent
  }
}
