import { sizeOf } from './records.ts'
import type { OutgoingRecord } from './transport.ts'

/** The most that a record's lengths, offset, timestamp and headers take. */
const FRAMING_BYTES = 128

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

/** Makes a `send` that keeps the order of its calls and sends one portion at a time, so that a retry repeats little. */
export function inPortions(portionBytes: number, sendPortion: SendPortion) {
  let queue: Promise<void> = Promise.resolve()
  return (records: OutgoingRecord[]): Promise<void> => {
    const sent = queue.then(() => sendAll(records, portionBytes, sendPortion))
    // Calls that are queued behind an outage fail with it, so that each need not wait for its own time-out.
    const tail = sent.catch((error) => {
      if (queue === tail) queue = Promise.resolve()
      else if (error.retriable) throw error
    })
    queue = tail
    return sent
  }
}
