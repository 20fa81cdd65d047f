import { type RunContext, withRetry } from '../context.ts'
import { readRecords } from '../records.ts'
import { LEDGER } from './ledger-index.ts'

export interface LedgerRecord {
  campaign: string
  location: string
  /** Null if the entry has been deleted. */
  text: string | null
  timestampMs: number
}

function idsOf(key: string | null): string[] {
  try {
    return JSON.parse(key ?? '').filter((id: unknown) => typeof id === 'string')
  } catch {
    return []
  }
}

/** Every record of the agents' ledger. The last one of a location counts. */
export async function* readWholeLedger(context: RunContext): AsyncIterable<LedgerRecord> {
  for (const { partition, low, high } of await withRetry(context, () => context.bus.ranges(LEDGER))) {
    for await (const { key, value, timestampMs } of readRecords(context, LEDGER, partition, low, high)) {
      const [campaign, location] = idsOf(key)
      if (location !== undefined) yield { campaign, location, text: value?.toString() ?? null, timestampMs }
    }
  }
}
