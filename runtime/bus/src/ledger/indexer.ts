import { messageOf } from '@polarstream/core'
import type { Bus } from '../bus.ts'
import type { RunContext } from '../context.ts'
import { isOutage, pause } from '../outage.ts'
import { IndexGone, LEDGER, LedgerIndex, LedgerTail, writeIndex } from './ledger-index.ts'

const LOOK_EVERY_MS = 5000
/** An agent that starts reads about this many entries of other vehicles at most. */
const MOST_UNINDEXED = 32

async function updateIndex(bus: Bus, partition: number, high: number): Promise<number> {
  const extend = async (index: LedgerIndex | undefined) => {
    const tail = new LedgerTail(partition, index?.upTo ?? 0)
    if (high - tail.from < MOST_UNINDEXED) return tail.from
    for await (const _ of tail.read(bus));
    await writeIndex(bus, index, tail)
    return tail.to
  }
  return extend(await LedgerIndex.open(bus, partition, high)).catch((error) => {
    if (!(error instanceof IndexGone)) throw error
    return extend(undefined)
  })
}

/** Keeps the ledger's index up to date until stopped. Agents can do without it, so no failure stops the caller. */
export async function runLedgerIndexer({ bus, log, signal }: RunContext): Promise<void> {
  const indexedTo: number[] = []
  let complaint = ''
  do {
    try {
      for (const { partition, high } of await bus.ranges(LEDGER)) {
        const unindexed = high - (indexedTo[partition] ?? 0)
        if (unindexed < 0 || unindexed >= MOST_UNINDEXED) indexedTo[partition] = await updateIndex(bus, partition, high)
      }
    } catch (error) {
      if (signal.aborted || isOutage(error) || messageOf(error) === complaint) continue
      complaint = messageOf(error)
      log.warn({ reason: complaint }, "the agents' ledger cannot be indexed, so agents may start slowly")
    }
  } while (await pause(LOOK_EVERY_MS, signal))
}
