import { randomBytes, randomUUID } from 'node:crypto'
import { type Bus, ledgerPartition } from '@polarstream/bus'
import { keyOf } from '@polarstream/core'

/** Stores ledger entries as first-release vans write them, for locations of 48 sweeps. Returns their size in bytes. */
export async function fillLedger(bus: Bus, campaign: string, from: number, to: number): Promise<number> {
  const digest = () => randomBytes(12).toString('base64url')
  const place = { topic: bus.nameOf('agent-ledger'), partition: ledgerPartition(bus, campaign) }
  const records = Array.from({ length: to - from }, (_, index) => {
    const keys = [...'VH'].flatMap((txPol) => Array.from({ length: 24 }, (_, step) => `${txPol}${step * 15_000}`))
    const sweeps = Object.fromEntries(keys.map((key) => [key, [20, digest()]]))
    const entry = { version: 1, lineage: randomUUID(), listedTake: 1, take: 1, revision: 2, reading: digest(), sweeps }
    return { ...place, key: keyOf(campaign, `stored-${from + index}`), value: Buffer.from(JSON.stringify(entry)) }
  })
  // A van sends one at a time. Ten at a time fill the topic sooner, and only make a reader's job harder.
  for (let at = 0; at < records.length; at += 10) await bus.transport.send(records.slice(at, at + 10))
  return records.reduce((sum, { value }) => sum + value.length, 0)
}
