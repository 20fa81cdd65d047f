// An agent notes a take in the ledger before it sends it. So the ledger shows a take of which nothing has arrived.
import { type RunContext, readWholeLedger } from '@polarstream/bus'
import { firstOf } from '@polarstream/core'
import type { LocationResult } from '@polarstream/schemas'

const LISTED = 20

/** Any release's entry has a take. One that cannot be read still shows that the location exists. */
function takeIn(text: string): number {
  try {
    return Number(JSON.parse(text).take) || 1
  } catch {
    return 1
  }
}

/** By location: the latest take that an agent has begun to send. */
export async function announcedTakes(context: RunContext, campaign: string): Promise<Map<string, number>> {
  const takes = new Map<string, number>()
  for await (const { location, text } of readWholeLedger(context, campaign)) {
    if (text) takes.set(location, takeIn(text))
    else takes.delete(location)
  }
  return takes
}

export function neverArrived(announced: Map<string, number>, results: LocationResult[]): string[] {
  const stored = new Map(results.map(({ take }) => [take.location, take.take]))
  const missing = [...announced].filter(([location, take]) => (stored.get(location) ?? 0) < take)
  if (missing.length === 0) return []
  const names = firstOf(missing.map(([location, take]) => `${location} (take ${take})`).sort(), LISTED)
  return [
    `an agent began to send ${names}, but there is no result; run it again, without its state file if it sends nothing`,
  ]
}
