import { type RunContext, withRetry } from '../context.ts'
import { readRecords } from '../records.ts'
import { ledgerPartition } from './agent-ledger.ts'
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

/** Every record of the agents' ledger, or of one campaign in it. The last one of a location counts. */
export async function* readWholeLedger(context: RunContext, only?: string): AsyncIterable<LedgerRecord> {
  for (const { partition, low, high } of await withRetry(context, () => context.bus.ranges(LEDGER))) {
    if (only !== undefined && partition !== ledgerPartition(context.bus, only)) continue
    for await (const { key, value, timestampMs } of readRecords(context, LEDGER, partition, low, high)) {
      const [campaign, location] = idsOf(key)
      if (location !== undefined && campaign === (only ?? campaign))
        yield { campaign, location, text: value?.toString() ?? null, timestampMs }
    }
  }
}
